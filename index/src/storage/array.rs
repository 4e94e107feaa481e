//! Typed views of sections.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::{ALIGNMENT, Output, Section, Storage};
use crate::{Error, Result};

/// An array of fixed-size items.
#[derive(Clone)]
pub(crate) struct StoredArray<T> {
    storage: Arc<Storage>,
    start: usize,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Pod> StoredArray<T> {
    pub fn new(storage: &Arc<Storage>, Section { start, bytes }: Section) -> Result<StoredArray<T>> {
        let inside = start.checked_add(bytes).is_some_and(|end| end <= storage.len() as u64);
        let start = start as usize;
        let bytes = bytes as usize;
        if !inside || !start.is_multiple_of(ALIGNMENT) || !bytes.is_multiple_of(size_of::<T>()) {
            return Err(storage.damaged("a section is misplaced"));
        }
        Ok(StoredArray { storage: storage.clone(), start, len: bytes / size_of::<T>(), item: PhantomData })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Result<&[T]> {
        if range.start > range.end || range.end > self.len {
            return Err(self.storage.damaged("an offset points outside its section"));
        }
        let byte = |item: usize| self.start + item * size_of::<T>();
        Ok(bytemuck::cast_slice(self.storage.bytes(byte(range.start)..byte(range.end))?))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Result<T> {
        Ok(self.slice(index..index + 1)?[0])
    }

    pub fn all(&self) -> Result<&[T]> {
        self.slice(0..self.len)
    }

    /// The first index whose item is not `before`, touching only the items that a binary search needs.
    pub fn partition_point(&self, mut before: impl FnMut(T) -> Result<bool>) -> Result<usize> {
        let mut low = 0;
        let mut high = self.len;
        while low < high {
            let middle = low + (high - low) / 2;
            (low, high) = if before(self.get(middle)?)? { (middle + 1, high) } else { (low, middle) };
        }
        Ok(low)
    }
}

/// A list of arrays of any lengths: their items end to end, and where each starts.
pub(crate) struct Blobs<T> {
    bounds: StoredArray<u32>,
    items: StoredArray<T>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct BlobsLayout {
    items: Section,
    bounds: Section,
}

impl<T: Pod> Blobs<T> {
    pub fn new(storage: &Arc<Storage>, layout: BlobsLayout) -> Result<Blobs<T>> {
        Ok(Blobs {
            bounds: StoredArray::new(storage, layout.bounds)?,
            items: StoredArray::new(storage, layout.items)?,
        })
    }

    pub fn len(&self) -> usize {
        self.bounds.len().saturating_sub(1)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Result<&[T]> {
        let bounds = self.bounds.slice(index..index + 2)?;
        self.items.slice(bounds[0] as usize..bounds[1] as usize)
    }
}

impl BlobsLayout {
    /// Writes the blobs that `produce` hands to its argument, one by one.
    pub fn write<T: Pod>(
        output: &mut impl Output,
        produce: impl FnOnce(&mut dyn FnMut(&[T]) -> Result<()>) -> Result<()>,
    ) -> Result<BlobsLayout> {
        let start = output.align()?;
        let mut bounds = vec![0];
        let mut items = 0;
        produce(&mut |blob| {
            items += blob.len();
            bounds.push(u32::try_from(items).map_err(|_| Error::TooLarge("a section passes 2^32 items"))?);
            output.write(bytemuck::cast_slice(blob))
        })?;
        let items = Section { start, bytes: output.position() - start };
        Ok(BlobsLayout { items, bounds: output.section(&bounds)? })
    }
}

/// Byte strings being collected.
#[derive(Default)]
pub(crate) struct BlobsBuilder {
    ends: Vec<usize>,
    bytes: Vec<u8>,
}

impl BlobsBuilder {
    /// Adds whatever `write` appends.
    pub fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        write(&mut self.bytes);
        self.ends.push(self.bytes.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Writes the strings with these indexes, in this order.
    pub fn write(
        &self,
        output: &mut impl Output,
        mut order: impl Iterator<Item = usize>,
    ) -> Result<BlobsLayout> {
        BlobsLayout::write(output, |put| order.try_for_each(|index| put(self.get(index))))
    }
}
