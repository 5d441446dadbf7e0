pub fn define() {}
