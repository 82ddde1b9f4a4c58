//! Keeps a server's memory level.
//!
//! mimalloc asks Linux for huge pages, which speed up a load. In a process that runs for long, the
//! kernel then keeps filling the gaps that the allocator has given back.

use std::ops::Range;
use std::{fs, io};

/// Takes the request back for the heap as it stands. Index files keep their huge pages.
#[allow(unsafe_code)]
pub(crate) fn forgo_huge_pages() -> io::Result<()> {
    // An area can be unmapped meanwhile, which is no reason to skip the rest.
    let mut outcome = Ok(());
    for area in advised(&fs::read_to_string("/proc/self/smaps")?) {
        let start = std::ptr::without_provenance_mut(area.start);
        // SAFETY: this advice changes neither the contents of memory nor whether it is mapped.
        if unsafe { libc::madvise(start, area.len(), libc::MADV_NOHUGEPAGE) } != 0 {
            outcome = Err(io::Error::last_os_error());
        }
    }
    outcome
}

/// The areas for which huge pages were asked. Each starts with its addresses and ends with its flags.
fn advised(smaps: &str) -> Vec<Range<usize>> {
    let addresses = |line: &str| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
    };
    let (mut area, mut areas) = (None, Vec::new());
    for line in smaps.lines() {
        match line.strip_prefix("VmFlags:") {
            Some(flags) if flags.split(' ').any(|flag| flag == "hg") => areas.extend(area.take()),
            Some(_) => area = None,
            None => area = area.or_else(|| addresses(line)),
        }
    }
    areas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_advised_areas_are_found() {
        let smaps = "10-20 r--s 0 fe:00 7 /a-b\nRss: 4 kB\nVmFlags: rd sh \n\
            a0-b0 rw-p 0 00:00 0\nRss: 4 kB\nVmFlags: rd wr hg \n\
            c0-d0 rw-p 0 00:00 0\nVmFlags: rd wr nh \n\
            e0-f0 rw-p 0 00:00 0\nVmFlags: hg\n";
        assert_eq!(advised(smaps), [0xa0..0xb0, 0xe0..0xf0]);
    }

    #[test]
    fn no_area_is_left_advised() -> io::Result<()> {
        let _turn = super::super::ONE_AT_A_TIME.lock();
        forgo_huge_pages()?;
        assert!(advised(&fs::read_to_string("/proc/self/smaps")?).is_empty());
        Ok(())
    }
}
