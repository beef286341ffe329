//! A message board in shared memory. Each line of input replaces the message that is there.
//!
//!     rustc --edition 2021 board.rs
//!     ./board $SECFS_ROOT/group/BOARD@1.0

use std::fs::OpenOptions;
use std::io::{self, BufRead};
use std::os::raw::{c_int, c_long, c_void};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::io::AsRawFd;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::{env, process, ptr, slice};

/// The section holds one string of UTF-8, ended by a zero byte.
const BOARD_SIZE: usize = 4096;

const PROT_READ_WRITE: c_int = 3;
const MAP_SHARED: c_int = 1;

extern "C" {
    fn mmap(
        address: *mut c_void,
        length: usize,
        protection: c_int,
        flags: c_int,
        fd: c_int,
        offset: c_long,
    ) -> *mut c_void;
}

/// The bytes are atomics because other processes change them.
fn attach(section: &str) -> io::Result<&'static [AtomicU8]> {
    // One open creates the section at its full size, or attaches to the one that exists.
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .create(true)
        .mode(0o660)
        .open(format!("{section},size={BOARD_SIZE}"))?;
    if file.metadata()?.len() < BOARD_SIZE as u64 {
        let reason = "too small for a board";
        return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
    }
    let (anywhere, fd) = (ptr::null_mut(), file.as_raw_fd());
    // SAFETY: the kernel picks an unused address.
    let address = unsafe { mmap(anywhere, BOARD_SIZE, PROT_READ_WRITE, MAP_SHARED, fd, 0) };
    if address as isize == -1 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: it is never unmapped, and a section cannot shrink while another process maps it.
    Ok(unsafe { slice::from_raw_parts(address.cast(), BOARD_SIZE) })
}

fn run(section: &str) -> io::Result<()> {
    let board = attach(section)?;
    for line in io::stdin().lock().lines() {
        let line = line?;
        let bytes = board.iter().map(|cell| cell.load(Relaxed));
        let found: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
        let message = line.bytes().take(BOARD_SIZE - 1).chain([0]);
        for (cell, byte) in board.iter().zip(message) {
            cell.store(byte, Relaxed);
        }
        let found = String::from_utf8_lossy(&found);
        println!("Rust read \"{found}\" and wrote \"{line}\"");
    }
    Ok(())
}

fn main() {
    let arguments: Vec<String> = env::args().collect();
    if arguments.len() != 2 {
        eprintln!("usage: board SECTION");
        process::exit(2);
    }
    if let Err(error) = run(&arguments[1]) {
        eprintln!("{}: {error}", arguments[1]);
        process::exit(1);
    }
}
