//! drawings and HTML reports
