// These fixed-point numbers have 70 bits after the point, in five signed digits of 14 bits.
//
// A digit is at most 2^13 in size, but for the first, which takes what is left. So a sum of a few
// products needs no carry until its end. Errors are counted in steps of the last digit.
//
// Uses shared/floats.wgsl: EXPONENT, HIDDEN_BIT, MANTISSA, MANTISSA_BITS, exponents.
// Uses shared/types.wgsl: SIGN.

const FIXED_BITS = 14u;
const HALF_DIGIT = 0x2000;

struct Fixed {
    first: i32,
    rest: vec4<i32>,
}

// The columns of a sum of products, highest first. Lower ones would add at most one step to each product.
struct Columns {
    first: i32,
    rest: vec4<i32>,
}

fn carry_of(amount: i32) -> i32 {
    return (amount + HALF_DIGIT) >> FIXED_BITS;
}

fn digit_of(amount: i32) -> i32 {
    return amount - (carry_of(amount) << FIXED_BITS);
}

// `places / 14` rounded up, with no division.
fn digits_for(places: vec4<i32>) -> vec4<i32> {
    return ((places + 13) * 4682) >> vec4(16u);
}

// `mantissa * 2^-places`, off by less than one step. The mantissa has at most 25 bits, and the result
// is at most a half.
fn fixed_of(mantissa: i32, places: i32) -> Fixed {
    // The mantissa is moved up to a digit's boundary, and then covers three digits.
    let last = digits_for(vec4(min(places, 112))).x;
    let shift = u32(last * 14 - min(places, 112));
    let low = (mantissa & 0x3fff) << shift;
    let high = ((mantissa >> FIXED_BITS) << shift) + carry_of(low);
    let digits = vec3(digit_of(low), digit_of(high), carry_of(high));
    let above = last - vec4(2, 3, 4, 5);
    let rest = select(vec4(0), digits.xxxx, above == vec4(0))
        | select(vec4(0), digits.yyyy, above == vec4(1))
        | select(vec4(0), digits.zzzz, above == vec4(2));
    return Fixed(select(select(0, digits.z, last == 3), high, last == 2), rest);
}

// A float as a fraction of 2^(top - 125), where `top` is no less than its biased exponent.
fn fixed_of_float(bits: u32, top: i32) -> Fixed {
    let exponent = i32((bits & EXPONENT) >> MANTISSA_BITS);
    let mantissa = select(i32((bits & MANTISSA) | HIDDEN_BIT), 0, exponent == 0);
    return fixed_of(select(mantissa, -mantissa, bits >= SIGN), 25 + max(top - exponent, 0));
}

// How many digits `fixed_of_float` needs to be exact, for four floats. Zero takes none.
fn digits_needed(bits: vec4<u32>, top: vec4<i32>) -> vec4<i32> {
    let mantissa = (bits & vec4(MANTISSA)) | vec4(HIDDEN_BIT);
    let places = 25 + top - exponents(bits) - vec4<i32>(countTrailingZeros(mantissa));
    return select(digits_for(places), vec4(0), exponents(bits) == vec4(0));
}

fn negated(a: Fixed) -> Fixed {
    return Fixed(-a.first, -a.rest);
}

fn either_fixed(no: Fixed, yes: Fixed, condition: bool) -> Fixed {
    return Fixed(select(no.first, yes.first, condition), select(no.rest, yes.rest, condition));
}

fn plus_product(sum: Columns, a: Fixed, b: Fixed) -> Columns {
    let all_of_b = vec4(b.first, b.rest.xyz);
    let rest = a.first * b.rest + a.rest.x * all_of_b + a.rest.y * vec4(0, all_of_b.xyz)
        + a.rest.z * vec4(0, 0, all_of_b.xy) + a.rest.w * vec4(0, 0, 0, all_of_b.x);
    return Columns(sum.first + a.first * b.first, sum.rest + rest);
}

// The columns of a number itself. Its first digit must be below 2^17.
fn columns_of(a: Fixed) -> Columns {
    return Columns((a.first << FIXED_BITS) + a.rest.x, vec4(a.rest.yzw, 0));
}

// Rounding the last column away adds half a step.
fn carried(sum: Columns) -> Fixed {
    let fifth = sum.rest.z + carry_of(sum.rest.w);
    let fourth = sum.rest.y + carry_of(fifth);
    let third = sum.rest.x + carry_of(fourth);
    let second = sum.first + carry_of(third);
    return Fixed(carry_of(second), vec4(digit_of(second), digit_of(third), digit_of(fourth), digit_of(fifth)));
}

// The number in steps, exactly if that is at most 2^13 in size. Otherwise it is at least that, with the right sign.
fn steps_of(a: Fixed) -> i32 {
    var steps = (clamp(a.first, -4, 4) << FIXED_BITS) + a.rest.x;
    steps = (clamp(steps, -4, 4) << FIXED_BITS) + a.rest.y;
    steps = (clamp(steps, -4, 4) << FIXED_BITS) + a.rest.z;
    return (clamp(steps, -4, 4) << FIXED_BITS) + a.rest.w;
}

// A guess at its value in units of the first digit. No result depends on how good it is.
fn guess_of(a: Fixed) -> f32 {
    return f32(a.first) + dot(vec4<f32>(a.rest), vec4(0x1p-14f, 0x1p-28f, 0x1p-42f, 0x1p-56f));
}
