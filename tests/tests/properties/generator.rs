//! Random programs that stress the order of evaluation, locals, jumps and line numbers.
//!
//! `note` records each value that it is given with its line, and `more?` answers a fixed sequence
//! that ends in false for ever, so every loop, `redo` and `retry` stops.

use fastrand::Rng;

const PREAMBLE: &str = r##"
def note(*values, **keywords)
  $notes << "#{caller_locations(1, 1)[0].lineno}:#{values.inspect}#{keywords.inspect unless keywords.empty?}"[0, 60]
  values.last
end
def more? = ($fuel -= 1) > 0 && $fuel % 4 != 1
def twice = [yield(1), yield(2)]
Box = Struct.new(:item)
def run(name)
  $notes, $fuel, $later, @box, @list, @field = [], 24, [], Box.new, [], nil
  result = begin send(name, 1) rescue $!.class end
  puts "#{name} #{result.inspect[0, 60]} #{$notes.join(' ')} #{$later.map(&:call).inspect[0, 200]} #{$!.inspect}"
rescue LocalJumpError => error
  puts "#{name} #{error.class}"
end
"##;

/// `E` is an expression, `C` a condition, `V` a local and `S` statements. `L`, `B` and `R` are
/// statements in a loop, a block and a rescue clause. `~` may be a line break. `F` is a fresh local,
/// the same throughout its template, so that nothing else gives it a value.
const EXPRESSIONS: &[&str] = &[
    "note(~E)",
    "note(~E, ~E)",
    "note(E, *E, k: ~E)",
    "(V = E)",
    "(V ||= E)",
    "(V &&= E)",
    "(V += E)",
    "(V, V = E, E)",
    "(V, (V, *V), @field = E)",
    "(@box.item = E)",
    "(@box.item ||= E)",
    "(@list[note(0)] = E)",
    "(@list[note(1)] ||= E)",
    "[E, ~E]",
    "[*E, ~E]",
    "{a: E, ~b: E}.values",
    "\"#{E}-#{E}\".size",
    "(E && ~E)",
    "(E || ~E)",
    "(!E)",
    "(E == ~E)",
    "E&.then { |x| B }",
    "(C ? E : ~E)",
    "(if C\nS\nelsif C\nS\nelse\nS\nend)",
    "(unless C\nS\nend)",
    "(case E\nwhen 1, E\nS\nwhen Array\nS\nend)",
    "(case E\nin [x, *] if C\nS\nin Integer => V\nS\nelse\nS\nend)",
    "(while (more? && C)\nL\nend)",
    "(begin\nL\nend while more?)",
    "(for V in [1, 2]\nB\nend)",
    "twice { |x| B }",
    "->(x = E) { B }.call",
    "($later << -> { V }).size",
    "begin\nS\nrescue TypeError\nR\nrescue\nR\nend",
    "begin\nS\nrescue\nR\nelse\nS\nensure\nS\nend",
    "begin\nS\nensure\nS\nend",
    "(S)",
    "(E || raise(TypeError))",
    "(note(E) + ~E)",
    "([E] << ~E)",
    "(E && (F = E) && note(F))",
    "(E || (F = E) || note(F))",
    "(E && ((F = E) || E) && F)",
    "((E && (F = E)) || note(F))",
    "(!(E || (F = E)) && note(F))",
    "(C && (F = E) ? note(F) : E)",
    "(C && (F = E) ? E : note(F))",
    "(unless C || (F = E)\nnote(F)\nend)",
    "(while more? && (F = E)\nnote(F)\nL\nend)",
    "(until !more? || (F = E)\nL\nend\nnote(F))",
    "(case\nwhen C && (F = E)\nnote(F)\nwhen (F = E), F\nS\nend)",
    "(case E\nwhen 1, (F = E)\nS\nelse\nnote(F)\nend)",
    "(E&.then(&(F = :itself)) && F)",
    "begin\nC && (F = E) && note(F)\nrescue\nR\nend",
];

const LEAVES: &[&str] = &["V", "V", "V", "1", "2", "nil", "false", "@field", "more?", "note(V)", "[1, 2]"];
const CONDITIONS: &[&str] = &[
    "more?",
    "more?",
    "E",
    "(more? && E)",
    "(E || more?)",
    "!more?",
    "(V = E)",
    "(more? && (F = E) && F)",
    "((F = E) || F)",
];

/// The jumps that Ruby allows at some place, beyond `return` and `raise`.
#[derive(Clone, Copy, Default)]
struct Place {
    depth: u32,
    can_break: bool,
    can_retry: bool,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    fresh_locals: u32,
}

pub fn program(rng: &mut Rng, methods: usize) -> String {
    let mut generator = Generator { rng, fresh_locals: 0 };
    let method = |number| {
        let place = Place { depth: 2 + number % 3, ..Place::default() };
        let body = generator.fill("S\nS\n[V, V]", place);
        format!("def case_{number}(a, b = 2)\nc = d = x = nil if $never\n{body}\nend\nrun :case_{number}\n")
    };
    PREAMBLE.to_owned() + &(0..methods as u32).map(method).collect::<String>()
}

impl Generator<'_> {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn fill(&mut self, template: &str, place: Place) -> String {
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        // Ruby refuses a `retry` under an `ensure`, and jumps in a default value or a loop's test.
        let is_plain = ["ensure", "->", "while", "until"].iter().any(|word| template.contains(word));
        let inner = if is_plain { Place { depth: inner.depth, ..Place::default() } } else { inner };
        let inner = Place { can_break: place.can_break && (!is_plain || template.contains("ensure")), ..inner };
        let mut text = String::new();
        self.fresh_locals += 1;
        let fresh = format!("f{}", self.fresh_locals);
        for (at, symbol) in template.char_indices() {
            let is_word = template[at + 1..].starts_with(|next: char| next.is_ascii_lowercase());
            match symbol {
                '~' => text += self.pick(&["", "", "\n"]),
                _ if is_word => text.push(symbol),
                'E' => text += &self.expression(inner),
                'C' => {
                    let condition = self.pick(CONDITIONS);
                    text += &self.fill(condition, inner);
                }
                'V' => text += self.pick(&["a", "b", "c", "d"]),
                'F' => text += &fresh,
                'S' => text += &self.statements(inner),
                'L' | 'B' => text += &self.statements(Place { can_break: true, can_retry: false, ..inner }),
                'R' => text += &self.statements(Place { can_retry: !is_plain, ..inner }),
                _ => text.push(symbol),
            }
        }
        text
    }

    fn expression(&mut self, place: Place) -> String {
        let is_leaf = place.depth == 0 || self.rng.u8(..3) == 0;
        let template = self.pick(if is_leaf { LEAVES } else { EXPRESSIONS });
        self.fill(template, place)
    }

    fn statements(&mut self, place: Place) -> String {
        let mut jumps = vec!["return E", "raise TypeError", "raise 'x'"];
        jumps.extend(["break", "break E", "next", "next E", "redo"].iter().filter(|_| place.can_break));
        jumps.extend(["retry", "retry"].iter().filter(|_| place.can_retry));
        let statement = |_| match self.rng.u8(..6) {
            0 => {
                let jump = self.pick(&jumps);
                let template = self.pick(&["if more?\nJ\nend", "if more?\nV = 3\nJ\nnote(V)\nend", "(J if more?)"]);
                self.fill(&template.replace('J', jump), Place { depth: place.depth.min(1), ..place })
            }
            1 => format!("{} = {}", self.pick(&["a", "b", "c", "d"]), self.expression(place)),
            _ => self.expression(place),
        };
        (0..2).map(statement).collect::<Vec<_>>().join("\n")
    }
}
