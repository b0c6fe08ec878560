//! A lock that keeps other processes from a file.

use std::fs::{File, TryLockError};

/// It is released when it is dropped. Closing the file would not be enough: a child that another thread has just forked
/// shares the open file, and with that its lock.
pub(crate) struct Lock(Option<File>);

impl Lock {
    /// There is none if someone else has the file locked. Some network file systems have no locks, which is no reason
    /// to refuse them.
    pub(crate) fn of(file: &File) -> Option<Self> {
        (!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then(|| Self(file.try_clone().ok()))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(file) = &self.0 {
            file.unlock().ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_released_though_the_file_stays_open() {
        let first = tempfile::NamedTempFile::new().unwrap();
        let lock = Lock::of(first.as_file()).unwrap();
        let second = first.reopen().unwrap();
        assert!(Lock::of(&second).is_none());
        drop(lock);
        assert!(Lock::of(&second).is_some());
    }
}
