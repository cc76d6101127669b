//! A browser `Blob` as a stream, so that a file never has to fit in memory as text.

use js_sys::{Function, Uint8Array};
use std::io::{Error, Read, Result, Seek, SeekFrom};
use wasm_bindgen::JsValue;
use web_sys::{Blob, FileReaderSync};

/// Each read is a round trip to the browser's main process, so reads are large.
const CHUNK_BYTES: u64 = 16 << 20;

pub struct BlobReader<'a> {
    blob: &'a Blob,
    size: u64,
    position: u64,
    chunk: Uint8Array,
    chunk_start: u64,
    /// Called with the share of the file that has been fetched.
    progress: &'a Function,
}

impl<'a> BlobReader<'a> {
    pub fn new(blob: &'a Blob, progress: &'a Function) -> Self {
        Self {
            blob,
            size: blob.size() as u64,
            position: 0,
            chunk: Uint8Array::new_with_length(0),
            chunk_start: 0,
            progress,
        }
    }

    fn fetch(&mut self) -> std::result::Result<(), JsValue> {
        let end = self.size.min(self.position + CHUNK_BYTES);
        let slice = self.blob.slice_with_f64_and_f64(self.position as f64, end as f64)?;
        self.chunk = Uint8Array::new(&FileReaderSync::new()?.read_as_array_buffer(&slice)?.into());
        self.chunk_start = self.position;
        self.progress.call1(&JsValue::NULL, &(self.position as f64 / self.size as f64).into()).map(drop)
    }
}

impl Read for BlobReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        if !(self.chunk_start..self.chunk_start + u64::from(self.chunk.length())).contains(&self.position) {
            self.fetch()
                .map_err(|_| Error::other("it was moved or changed after it was chosen; choose it again"))?;
        }
        let from = (self.position - self.chunk_start) as u32;
        let length = (self.chunk.length() - from).min(out.len() as u32);
        self.chunk.subarray(from, from + length).copy_to(&mut out[..length as usize]);
        self.position += u64::from(length);
        Ok(length as usize)
    }
}

impl Seek for BlobReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or_else(|| Error::other("a position before the start of the file"))?;
        Ok(self.position)
    }
}
