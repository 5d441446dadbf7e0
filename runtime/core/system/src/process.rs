pub fn define() {}
pub fn reap(_: i32) -> tu2rs_object::Result {
    todo!()
}
