//! Reads, parses and lowers Ruby for the tu2rs emitter and evaluator.
#![forbid(unsafe_code)]
