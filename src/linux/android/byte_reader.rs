//! Bounds-checked reading of binary data, for offsets that come from a file and may be invalid.

#[derive(Clone, Copy)]
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    /// Returns a reader that skips the first `offset` bytes of this reader's data.
    pub fn at(self, offset: u32) -> Option<Self> {
        self.0.get(usize::try_from(offset).ok()?..).map(Self)
    }

    pub fn first_bytes(self, length: u32) -> Option<&'a [u8]> {
        self.0.get(..usize::try_from(length).ok()?)
    }

    /// Iterates over the data as little-endian 32-bit values.
    pub fn u32_values(self) -> impl Iterator<Item = u32> {
        self.0.as_chunks().0.iter().map(|bytes| u32::from_le_bytes(*bytes))
    }

    /// Reads the first `N` 32-bit fields of a structure. Returns them and a reader for the remaining bytes.
    pub fn read_fields<const N: usize>(self) -> Option<([u32; N], Self)> {
        let (head, rest) = self.0.split_at_checked(N.checked_mul(4)?)?;
        let mut fields = [0; N];
        for (field, value) in fields.iter_mut().zip(Self(head).u32_values()) {
            *field = value;
        }
        Some((fields, Self(rest)))
    }

    /// Reads a NUL-terminated UTF-8 string.
    pub fn read_c_str(self) -> Option<&'a str> {
        std::ffi::CStr::from_bytes_until_nul(self.0).ok()?.to_str().ok()
    }
}
