//! A search engine for ordered labelled trees.
