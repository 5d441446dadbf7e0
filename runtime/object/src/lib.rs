//! Ruby's object model for tu2rs: values, the collector, classes and dispatch.
#![forbid(unsafe_code)]
