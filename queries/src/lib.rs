//! search, pairs, clusters and significance
