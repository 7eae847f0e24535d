// This computes the exact determinant of three boundaries, which polygon.wgsl defines. Its CPU counterpart is
// src/clipping/cpu/determinant.rs.
//
//   term           six input floats multiplied: a plane's coefficient and a vertex's coordinate from
//                  each of the three boundaries. Multiplied out, a determinant is at most 288 terms.
//   long integer   one fixed-point number that is wide enough for any term, in digits of 24 bits.
//
// A term is its six mantissas multiplied, which is seven digits, at the sum of its exponents. It is added
// there, so the work does not grow with the spread of the magnitudes. 2^100 + 1 - 2^100, which is 0 in floats:
//
//   digit     4    3    2    1    0
//   + 2^100   16   0    0    0    0
//   + 1       16   0    0    0    1
//   - 2^100   0    0    0    0    1     the highest digit that is not zero has the sign
//
// The sum is a superaccumulator, as in Neal, "Fast Exact Summation Using Small and Large
// Superaccumulators" (2015).
// docs/exactness.md derives the widths, and the bound on loop iterations that Mesa calls for.
//
// Uses shared/floats.wgsl: EXPONENT, HIDDEN_BIT, MANTISSA, MANTISSA_BITS, ONE, exponents.
// Uses shared/triangle.wgsl: Boundary, CLIP_SPACE, Triple, at_vertex.
// Uses shared/types.wgsl: SIGN.

const DIGIT_BITS = 24u;
const DIGIT_MASK = 0xffffffu;

// Half a digit, whose products fit in a word.
const HALF_DIGIT_BITS = 12u;
const HALF_DIGIT_MASK = 0xfffu;
const DIGIT_BASE = 1 << DIGIT_BITS;
const LONG_DIGITS = 71u;

// All zero between calls.
var<private> digits: array<i32, LONG_DIGITS>;

// `fraction * 2^exponent`, up to a factor that all determinants share. The sign is exact.
struct Determinant {
    fraction: f32,
    exponent: i32,
}

// Seven digits, least first. Carries are left in them: each stays below 2^27.
struct Product {
    low: vec4<u32>,
    high: vec4<u32>,
}

fn high_digits(a: vec4<u32>, b: u32) -> vec4<u32> {
    let a_high = a >> vec4(HALF_DIGIT_BITS);
    let a_low = a & vec4(HALF_DIGIT_MASK);
    let b_high = b >> HALF_DIGIT_BITS;
    let b_low = b & HALF_DIGIT_MASK;
    let middle = a_high * b_low + a_low * b_high + ((a_low * b_low) >> vec4(HALF_DIGIT_BITS));
    return a_high * b_high + (middle >> vec4(HALF_DIGIT_BITS));
}

fn times_mantissa(product: Product, float: u32) -> Product {
    let mantissa = (float & MANTISSA) | HIDDEN_BIT;
    let low_carry = high_digits(product.low, mantissa);
    let high_carry = high_digits(product.high, mantissa);
    return Product(
        ((product.low * mantissa) & vec4(DIGIT_MASK)) + vec4(0u, low_carry.xyz),
        ((product.high * mantissa) & vec4(DIGIT_MASK)) + vec4(low_carry.w, high_carry.xyz),
    );
}

// Adds to a digit, and returns the carry.
fn deposit(at: u32, amount: i32) -> i32 {
    let total = digits[at] + amount;
    digits[at] = total & i32(DIGIT_MASK);
    return total >> DIGIT_BITS;
}

// Adds the product of six normal floats, whose biased exponents sum to `exponent`.
fn add_product(a: vec3<u32>, b: vec3<u32>, exponent: u32, is_negative: bool) {
    var product = Product(vec4(1u << (exponent % DIGIT_BITS), 0u, 0u, 0u), vec4(0u));
    product = times_mantissa(times_mantissa(times_mantissa(product, a.x), a.y), a.z);
    product = times_mantissa(times_mantissa(times_mantissa(product, b.x), b.y), b.z);
    let direction = select(1, -1, is_negative);
    let low = vec4<i32>(product.low) * direction;
    let high = vec4<i32>(product.high) * direction;
    let at = exponent / DIGIT_BITS;
    var carry = deposit(at, low.x);
    carry = deposit(at + 1u, low.y + carry);
    carry = deposit(at + 2u, low.z + carry);
    carry = deposit(at + 3u, low.w + carry);
    carry = deposit(at + 4u, high.x + carry);
    carry = deposit(at + 5u, high.y + carry);
    digits[at + 6u] += high.z + carry;
}

// Reads the sum and clears it. With digits in -2^23..2^23 the highest one has the sign of the whole.
fn take_sum(first: u32, last: u32) -> Determinant {
    var carry = 0;
    var recent = vec3(0);
    var leading = vec3(0);
    var leading_at = 0u;
    for (var at = first; at <= last; at++) {
        let total = digits[at] + carry;
        digits[at] = 0;
        carry = (total + DIGIT_BASE / 2) >> DIGIT_BITS;
        recent = vec3(total - carry * DIGIT_BASE, recent.xy);
        leading = select(leading, recent, recent.x != 0);
        leading_at = select(leading_at, at, recent.x != 0);
    }
    let fraction = dot(vec3<f32>(leading), vec3(1.0, 0x1p-24f, 0x1p-48f));
    return Determinant(fraction, i32(leading_at * DIGIT_BITS));
}

fn sum_where(weights: vec4<u32>, condition: vec4<bool>) -> u32 {
    let chosen = select(vec4(0u), weights, condition);
    return chosen.x + chosen.y + chosen.z + chosen.w;
}

// Sets of terms. Bit 16i + 4j + k, over two words, stands for coefficient i of `a`, j of `b` and k of `c`.
// Those with i = 0 and 1 are the halves of the first word, and with i = 2 and 3 of the second.
const TERMS_OF_I = vec4(0xffffu, 0xffff0000u, 0xffffu, 0xffff0000u);
// Those with each j in one half, and with each k in four bits, and the factors that repeat them.
const TERMS_OF_J = vec4(0xfu, 0xf0u, 0xf00u, 0xf000u);
const TERMS_OF_K = vec4(1u, 2u, 4u, 8u);
const FOR_EACH_I = 0x10001u;
const FOR_EACH_I_AND_J = 0x11111111u;
const I_IS_J = vec2(0x00f0000fu, 0xf0000f00u);
const I_IS_K = vec2(0x22221111u, 0x88884444u);
const J_IS_K = vec2(0x84218421u);

// The terms that are not zero, and do not cancel. They cancel in pairs
// where two boundaries of one space take the same coordinate.
fn useful_axes(a: vec4<u32>, b: vec4<u32>, c: vec4<u32>, spaces: vec3<u32>) -> vec2<u32> {
    // Zero is told by its exponent: Mesa turns a choice of 0 or -1.0 into -0.0 or -1.0, even on bits.
    let halves = select(vec4(0u), TERMS_OF_I, exponents(a) != vec4(0));
    var axes = halves.xz | halves.yw;
    axes &= vec2(sum_where(TERMS_OF_J, exponents(b) != vec4(0)) * FOR_EACH_I);
    axes &= vec2(sum_where(TERMS_OF_K, exponents(c) != vec4(0)) * FOR_EACH_I_AND_J);
    axes &= ~select(vec2(0u), I_IS_J, spaces.x == spaces.y);
    axes &= ~select(vec2(0u), I_IS_K, spaces.x == spaces.z);
    axes &= ~select(vec2(0u), J_IS_K, spaces.y == spaces.z);
    return axes;
}

// The vertex that each boundary takes in each of the six permutations, in two bits. The last three are odd.
const PERMUTATIONS = vec3(0x924u, 0x489u, 0x252u);

fn permutation(index: u32) -> vec3<u32> {
    return (PERMUTATIONS >> vec3(2u * index)) & vec3(3u);
}

// An edge is zero at two of the vertices, which rules most permutations out.
fn permutation_bit(spaces: vec3<u32>, index: u32) -> u32 {
    let is_nonzero = (spaces >= vec3(CLIP_SPACE)) | (spaces == permutation(index));
    return u32(all(is_nonzero)) << index;
}

fn exact_determinant(a: Boundary, b: Boundary, c: Boundary) -> Determinant {
    let spaces = vec3(a.space, b.space, c.space);
    let permutations = permutation_bit(spaces, 0u) | permutation_bit(spaces, 1u)
        | permutation_bit(spaces, 2u) | permutation_bit(spaces, 3u)
        | permutation_bit(spaces, 4u) | permutation_bit(spaces, 5u);
    let axes = useful_axes(a.coefficients, b.coefficients, c.coefficients, spaces);
    var axes_left = select(axes, vec2(0u), permutations == 0u);
    var permutations_left = permutations;
    var first = LONG_DIGITS;
    var last = 0u;
    while any(axes_left != vec2(0u)) {
        let in_low_word = axes_left.x != 0u;
        let choice = select(firstTrailingBit(axes_left.y) + 32u, firstTrailingBit(axes_left.x), in_low_word);
        let axis = vec3(choice >> 4u, choice >> 2u, choice) & vec3(3u);
        let index = firstTrailingBit(permutations_left);
        let vertex = permutation(index);
        let coefficients = vec3(a.coefficients[axis.x], b.coefficients[axis.y], c.coefficients[axis.z]);
        let coordinates = vec3(
            at_vertex(a.coordinates, vertex.x)[axis.x],
            at_vertex(b.coordinates, vertex.y)[axis.y],
            at_vertex(c.coordinates, vertex.z)[axis.z],
        );

        let coordinate_exponents = (coordinates & vec3(EXPONENT)) >> vec3(MANTISSA_BITS);
        if all(coordinate_exponents != vec3(0u)) {
            let sums = coordinate_exponents + ((coefficients & vec3(EXPONENT)) >> vec3(MANTISSA_BITS));
            let exponent = sums.x + sums.y + sums.z;
            let signs = coefficients ^ coordinates;
            let is_negative = ((signs.x ^ signs.y ^ signs.z) >= SIGN) != (index >= 3u);
            add_product(coefficients, coordinates, exponent, is_negative);
            first = min(first, exponent / DIGIT_BITS);
            last = max(last, exponent / DIGIT_BITS + 7u);
        }

        permutations_left &= permutations_left - 1u;
        if permutations_left == 0u {
            permutations_left = permutations;
            axes_left &= axes_left - select(vec2(0u, 1u), vec2(1u, 0u), in_low_word);
        }
    }
    return take_sum(first, last);
}

// The sign of the determinant of the vertices' (x, y, w), or 0 if it is not wanted. Its terms have three factors, so
// this is far less code than a second call of `exact_determinant` would be.
fn exact_facing(clip: Triple, is_wanted: bool) -> i32 {
    var first = LONG_DIGITS;
    var last = 0u;
    for (var index = select(6u, 0u, is_wanted); index < 6u; index++) {
        let vertex = permutation(index);
        let factors = vec3(at_vertex(clip, vertex.x).x, at_vertex(clip, vertex.y).y, at_vertex(clip, vertex.z).w);
        let powers = (factors & vec3(EXPONENT)) >> vec3(MANTISSA_BITS);
        if all(powers != vec3(0u)) {
            let exponent = powers.x + powers.y + powers.z;
            add_product(factors, vec3(ONE), exponent, ((factors.x ^ factors.y ^ factors.z) >= SIGN) != (index >= 3u));
            first = min(first, exponent / DIGIT_BITS);
            last = max(last, exponent / DIGIT_BITS + 7u);
        }
    }
    let fraction = take_sum(first, last).fraction;
    return i32(fraction > 0.0) - i32(fraction < 0.0);
}
