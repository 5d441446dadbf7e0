//! Reads the machine state that safe Rust cannot name.

use std::arch::asm;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!("the tu2rs runtime supports x86-64 and AArch64");

#[inline(always)]
pub(super) fn stack_pointer() -> usize {
    let pointer: usize;
    // SAFETY: copies a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Calls `body` with an address above which the stack holds all that the callers keep, even what
/// they had in callee-saved registers.
#[inline(never)]
pub(super) fn with_registers_on_stack(body: &mut dyn FnMut(usize)) {
    let mut saved = [0usize; 20];
    // SAFETY: stores registers into `saved`, which is long enough.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12",
            "mov [rax + 24], r13", "mov [rax + 32], r14", "mov [rax + 40], r15",
            in("rax") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, #16]", "stp x23, x24, [x0, #32]",
            "stp x25, x26, [x0, #48]", "stp x27, x28, [x0, #64]", "stp x29, x30, [x0, #80]",
            "stp d8, d9, [x0, #96]", "stp d10, d11, [x0, #112]",
            "stp d12, d13, [x0, #128]", "stp d14, d15, [x0, #144]",
            in("x0") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
    }
    body(saved.as_ptr().expose_provenance());
    std::hint::black_box(&saved);
}
