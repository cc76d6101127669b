//! Unpacks zstd pages, which Polars writes. The library's own decoder is in C, and would need a C compiler for WebAssembly.

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use ruzstd::decoding::StreamingDecoder;
use std::io::Read;
use std::sync::Arc;

pub fn pages(file: &Arc<Bytes>, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Box<dyn PageReader>> {
    let open = |chunk: &ColumnChunkMetaData| SerializedPageReader::new(file.clone(), chunk, rows, None);
    if !matches!(chunk.compression(), Compression::ZSTD(_)) {
        return Ok(Box::new(open(chunk)?));
    }
    let packed = open(&chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build()?)?;
    Ok(Box::new(Unpacked { packed, most_bytes: u64::try_from(chunk.uncompressed_size())? }))
}

struct Unpacked {
    packed: SerializedPageReader<Bytes>,
    most_bytes: u64,
}

impl PageReader for Unpacked {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.packed.get_next_page()? else { return Ok(None) };
        let (bytes, plain) = match &mut page {
            Page::DataPageV2 { is_compressed: false, .. } => return Ok(Some(page)),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (buf, def_levels_byte_len.saturating_add(*rep_levels_byte_len) as usize)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        };
        let damaged = || ParquetError::General("a damaged page".to_owned());
        let (levels, mut packed) = bytes.split_at_checked(plain).ok_or_else(damaged)?;
        let mut whole = levels.to_vec();
        if !packed.is_empty() {
            StreamingDecoder::new(&mut packed)
                .map_err(|_| damaged())?
                .take(self.most_bytes)
                .read_to_end(&mut whole)?;
        }
        *bytes = whole.into();
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.packed.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.packed.skip_next_page()
    }
}

impl Iterator for Unpacked {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
