//! The `English` library: long names for the special variables.

use tu2rs_object::{Result, alias_global};

const NAMES: [(&str, &str); 25] = [
    ("$ARGV", "$*"),
    ("$CHILD_STATUS", "$?"),
    ("$DEFAULT_INPUT", "$<"),
    ("$DEFAULT_OUTPUT", "$>"),
    ("$ERROR_INFO", "$!"),
    ("$ERROR_POSITION", "$@"),
    ("$FIELD_SEPARATOR", "$;"),
    ("$FS", "$;"),
    ("$IGNORECASE", "$="),
    ("$INPUT_LINE_NUMBER", "$."),
    ("$INPUT_RECORD_SEPARATOR", "$/"),
    ("$LAST_MATCH_INFO", "$~"),
    ("$LAST_PAREN_MATCH", "$+"),
    ("$LAST_READ_LINE", "$_"),
    ("$MATCH", "$&"),
    ("$NR", "$."),
    ("$OFS", "$,"),
    ("$ORS", "$\\"),
    ("$OUTPUT_FIELD_SEPARATOR", "$,"),
    ("$OUTPUT_RECORD_SEPARATOR", "$\\"),
    ("$PID", "$$"),
    ("$POSTMATCH", "$'"),
    ("$PREMATCH", "$`"),
    ("$PROCESS_ID", "$$"),
    ("$RS", "$/"),
];

pub(crate) fn load() -> Result<()> {
    NAMES.into_iter().for_each(|(long, short)| alias_global(long, short));
    Ok(())
}
