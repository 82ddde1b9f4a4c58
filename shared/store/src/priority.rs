/// Makes the calling thread, and those that it starts, give way to threads that answer requests.
/// Only Linux has priorities for single threads; elsewhere this does nothing.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    if let Err(error) = linux::lower_priority() {
        tracing::debug!(%error, "a thread's priority cannot be lowered");
    }
}

/// Keeps the threads that have called [`lower_priority`] off the process's last core, or lets them
/// back. They are known by their policy, `SCHED_BATCH`, and the process's cores are those of its main
/// thread. It does nothing on a single core, or on a system other than Linux.
///
/// Priority alone does not do: once such a thread runs, a request can wait for the kernel's next
/// tick, which is milliseconds away.
pub fn reserve_core(is_reserved: bool) {
    #[cfg(target_os = "linux")]
    if let Err(error) = linux::reserve_core(is_reserved) {
        tracing::debug!(%error, "no core can be reserved");
    }
    #[cfg(not(target_os = "linux"))]
    let _ = is_reserved;
}

#[cfg(target_os = "linux")]
mod linux {
    use std::{fs, io, mem};

    /// It leaves a tenth of a busy core, so that the work slows down and never starves.
    const NICENESS: i32 = 10;
    /// Since Linux 6.12, a thread that wakes interrupts one with a longer slice at once. With equal
    /// slices it waits for the next tick, whatever their niceness.
    const SLICE_NANOSECONDS: u64 = 10_000_000;

    #[allow(unsafe_code)]
    pub(super) fn lower_priority() -> io::Result<()> {
        let attributes = libc::sched_attr {
            size: size_of::<libc::sched_attr>() as u32,
            sched_policy: libc::SCHED_BATCH as u32,
            sched_flags: 0,
            sched_nice: rustix::process::getpriority_process(None)?.max(NICENESS),
            sched_priority: 0,
            sched_runtime: SLICE_NANOSECONDS,
            sched_deadline: 0,
            sched_period: 0,
        };
        // SAFETY: the kernel only reads the attributes, which state their size and outlive the call.
        match unsafe { libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    #[allow(unsafe_code)]
    pub(super) fn reserve_core(is_reserved: bool) -> io::Result<()> {
        let main = rustix::process::getpid().as_raw_nonzero().get();
        // Then the whole process was started so, and its threads cannot be told apart.
        if is_lowered(main) {
            return Ok(());
        }
        let mut cores = cores_of(main)?;
        if let (true, [_, .., last]) = (is_reserved, &numbers(&cores)[..]) {
            // SAFETY: the number is that of a core in the set.
            unsafe { libc::CPU_CLR(*last, &mut cores) };
        }
        for entry in fs::read_dir("/proc/self/task")? {
            let thread = entry?.file_name().to_string_lossy().parse().ok();
            if let Some(thread) = thread.filter(|&thread| is_lowered(thread)) {
                // SAFETY: the kernel only reads the set. It fails for a thread that has just ended.
                unsafe { libc::sched_setaffinity(thread, size_of_val(&cores), &raw const cores) };
            }
        }
        Ok(())
    }

    #[allow(unsafe_code)]
    fn is_lowered(thread: libc::pid_t) -> bool {
        // SAFETY: it takes no pointer. musl's wrapper would always fail.
        let policy = unsafe { libc::syscall(libc::SYS_sched_getscheduler, thread) };
        policy == libc::c_long::from(libc::SCHED_BATCH)
    }

    #[allow(unsafe_code)]
    fn cores_of(thread: libc::pid_t) -> io::Result<libc::cpu_set_t> {
        // SAFETY: all zeros are an empty set, and the kernel writes no more than the size given.
        unsafe {
            let mut cores = mem::zeroed();
            match libc::sched_getaffinity(thread, size_of_val(&cores), &raw mut cores) {
                0 => Ok(cores),
                _ => Err(io::Error::last_os_error()),
            }
        }
    }

    #[allow(unsafe_code)]
    fn numbers(cores: &libc::cpu_set_t) -> Vec<usize> {
        // SAFETY: each number is that of a bit in the set.
        let is_set = |&core: &usize| unsafe { libc::CPU_ISSET(core, cores) };
        (0..8 * size_of_val(cores)).filter(is_set).collect()
    }

    #[cfg(test)]
    mod tests {
        use std::thread;

        use super::*;

        #[test]
        fn only_lowered_threads_and_theirs_leave_the_last_core() -> io::Result<()> {
            let own = || cores_of(0).map(|cores| numbers(&cores)).ok();
            let all = numbers(&cores_of(0)?);
            let lowered = thread::spawn(move || {
                lower_priority().ok()?;
                let watch = move |is_reserved| reserve_core(is_reserved).ok().and_then(|()| own());
                thread::spawn(move || [true, false].map(watch)).join().ok()
            });
            let fewer = all[..(all.len() - 1).max(1)].to_vec();
            let seen = lowered.join().ok().flatten();
            assert_eq!(seen, Some([Some(fewer), Some(all.clone())]));

            reserve_core(true)?;
            assert_eq!(own(), Some(all));
            reserve_core(false)
        }
    }
}
