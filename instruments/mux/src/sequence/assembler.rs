//! The RV32I instructions that sequences need.

/// The number of a processor's register.
pub(super) type X = u32;

pub(super) const ZERO: X = 0;
pub(super) const ECALL: u32 = 0x73;

fn immediate(opcode: u32, funct3: u32, rd: X, rs1: X, value: u32) -> u32 {
    value << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | opcode
}

pub(super) fn add(rd: X, rs1: X, rs2: X) -> u32 {
    immediate(0x33, 0, rd, rs1, rs2)
}

/// rd = rs + `value`, modulo 2³². A value of more than 12 bits is built in `spare`.
pub(super) fn add_constant(rd: X, rs: X, value: u32, spare: X) -> Vec<u32> {
    let addi = |rd, rs| immediate(0x13, 0, rd, rs, value);
    // addi extends its sign, so the upper part is rounded to the nearest.
    let upper = value.wrapping_add(0x800) & !0xfff;
    if upper == 0 {
        return vec![addi(rd, rs)];
    }
    let built = if rs == ZERO { rd } else { spare };
    let lower = (upper != value).then(|| addi(built, built));
    let sum = (rs != ZERO).then(|| add(rd, rs, built));
    [upper | built << 7 | 0x37]
        .into_iter()
        .chain(lower)
        .chain(sum)
        .collect()
}

pub(super) fn lw(rd: X, base: X, offset: u32) -> u32 {
    immediate(0x03, 2, rd, base, offset)
}

pub(super) fn sw(source: X, base: X, offset: u32) -> u32 {
    (offset >> 5) << 25 | immediate(0x23, 2, offset & 31, base, source)
}

/// `beq` or `bne`, by up to 1,023 instructions either way.
pub(super) fn branch(if_equal: bool, rs1: X, rs2: X, instructions: isize) -> u32 {
    let by = (4 * instructions) as u32;
    let scattered =
        (by >> 12 & 1) << 31 | (by >> 5 & 0x3f) << 25 | (by >> 1 & 0xf) << 8 | (by >> 11 & 1) << 7;
    scattered | immediate(0x63, u32::from(!if_equal), 0, rs1, rs2)
}

pub(super) fn jump(instructions: isize) -> u32 {
    let by = (4 * instructions) as u32;
    (by >> 20 & 1) << 31 | (by >> 1 & 0x3ff) << 21 | (by >> 11 & 1) << 20 | by & 0xff000 | 0x6f
}
