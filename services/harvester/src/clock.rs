//! Times that outlive the process.

use std::time::Duration;

use jiff::Timestamp;

pub(crate) fn after(time: Timestamp, length: Duration) -> Timestamp {
    time.checked_add(length).unwrap_or(Timestamp::MAX)
}

/// Zero if the time has passed.
pub(crate) fn until(time: Timestamp) -> Duration {
    time.duration_since(Timestamp::now())
        .try_into()
        .unwrap_or_default()
}

pub(crate) fn is_older(time: Timestamp, age: Duration) -> bool {
    until(after(time, age)).is_zero()
}
