"""The scenarios. Each is a function that takes a `Stage`, and raises on a broken promise."""

from collections.abc import Callable

from rig.stage import Stage
from scenarios import (
    access,
    disks,
    faults,
    harvesting,
    histories,
    log,
    metrics,
    outages,
    reading,
    roles,
    snapshots,
)

SCENARIOS: dict[str, Callable[[Stage], None]] = {
    "large-commit": log.a_commit_may_be_larger_than_a_message,
    "slow-link": log.a_large_commit_gets_through_a_slow_link,
    "end-replaced": log.a_reader_notices_that_the_end_of_the_log_was_replaced,
    "end-lost": log.a_writer_notices_that_the_end_of_the_log_was_lost,
    "cut-short": log.a_commit_that_is_cut_short_leaves_no_trace,
    "republished": log.messages_published_again_are_not_applied_again,
    "min-revision": reading.a_read_can_wait_for_a_revision,
    "same-files": reading.nodes_that_serve_the_same_files_load_them_once,
    "roles": roles.a_node_reads_only_for_its_roles_and_writes_for_all,
    "metrics": metrics.metrics_follow_the_connection_the_log_and_the_lag,
    "password": access.a_password_is_checked,
    "token": access.a_token_is_checked,
    "nkey": access.an_nkey_is_checked,
    "tls": access.certificates_are_checked_both_ways,
    "first-state": histories.a_lone_store_becomes_the_first_state,
    "other-histories": histories.other_histories_are_refused_and_left_whole,
    "refounding": histories.a_former_member_can_found_a_new_cluster,
    "nats-away": outages.reads_go_on_while_nats_is_away,
    "nats-silent": outages.a_write_gives_up_on_a_silent_nats,
    "full-disk": disks.a_node_with_a_full_disk_reads_on_and_catches_up,
    "snapshots": snapshots.new_and_late_nodes_start_from_a_snapshot,
    "snapshot-deleted": snapshots.a_deleted_snapshot_is_taken_again,
    "purge": snapshots.a_purge_reaches_every_node_and_leaves_nats,
    "harvest": harvesting.two_harvesters_share_a_job,
    "harvest-driver-killed": harvesting.a_job_outlives_the_harvester_that_drives_it,
    "harvest-worker-killed": harvesting.the_urls_of_a_dead_harvester_go_to_the_other,
    "harvest-cancelled": harvesting.a_job_can_be_cancelled_through_another_node,
    "harvest-waiting": harvesting.a_job_waits_for_a_node_with_the_role,
    "harvest-earlier": harvesting.a_job_that_an_earlier_release_left_is_finished,
    "consumer-deleted": harvesting.a_job_goes_on_when_the_consumer_is_deleted,
    "queue-deleted": harvesting.a_job_goes_on_when_the_queue_and_the_leases_are_deleted,
    "paused-writer": faults.a_writer_that_was_paused_in_its_turn_overwrites_nothing,
    "faults": faults.nothing_is_lost_while_nodes_and_leaders_fail,
}
