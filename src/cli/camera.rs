//! The camera flags that all subcommands share.
