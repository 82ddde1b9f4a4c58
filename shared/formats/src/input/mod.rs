//! From bytes to text.

mod charset;
mod decoder;
mod decompress;
mod line_numbers;
mod text;

pub(crate) use line_numbers::{LineNumbers, count_line_ends};
pub(crate) use text::Text;
pub use text::read_text;
