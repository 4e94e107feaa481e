//! The settings of a reader.

/// What the content cannot tell. By default everything is detected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// The format of every file.
    pub format: Option<Format>,
    /// The table column that holds structures: its heading, or its number from 1.
    pub structure_column: Option<String>,
    /// The table column that holds sequences; `none` for no sequences.
    pub sequence_column: Option<String>,
    /// The table column that holds names; `none` for no names.
    pub name_column: Option<String>,
    /// The encoding of files without a byte-order mark, such as `utf-8`, `latin1` or `shift_jis`.
    pub encoding: Option<String>,
}
