//! The suite's classes, each after those that it calls.

pub struct Listed {
    name: String,
    /// How many methods it has, how many the tests reach, and how many are ported.
    counts: [usize; 3],
    uses: Vec<String>,
}

/// `None` if the answer is not a listing.
pub fn parse(answer: &str) -> Option<Vec<Listed>> {
    let listed = |line: &str| {
        let mut fields = line.strip_prefix("listed\t")?.split('\t');
        let name = fields.next()?.to_owned();
        let mut count = || fields.next()?.parse().ok();
        Some(Listed { name, counts: [count()?, count()?, count()?], uses: fields.map(str::to_owned).collect() })
    };
    answer.strip_prefix("listing\n")?.lines().map(listed).collect()
}

/// Where classes call each other, the one that waits for the fewest goes first, and then the smallest.
fn leaves_first(mut left: Vec<Listed>) -> Vec<Listed> {
    let mut ordered = Vec::new();
    while !left.is_empty() {
        let waits = |class: &Listed| class.uses.iter().filter(|used| left.iter().any(|it| it.name == **used)).count();
        let rank = |&place: &usize| (waits(&left[place]), left[place].counts[0], &left[place].name);
        let next = (0..left.len()).min_by_key(rank).unwrap_or_default();
        ordered.push(left.remove(next));
    }
    ordered
}

pub fn render(classes: Vec<Listed>) -> String {
    let classes = leaves_first(classes);
    let width = classes.iter().map(|class| class.name.chars().count()).max().unwrap_or_default().max("Class".len());
    let mut text = format!("{:width$}  Methods  Reached  Ported  Calls\n", "Class");
    for Listed { name, counts: [methods, reached, ported], uses } in &classes {
        let uses: Vec<&str> =
            uses.iter().filter(|used| classes.iter().any(|it| it.name == **used)).map(|it| &**it).collect();
        let row = format!("{name:width$}  {methods:7}  {reached:7}  {ported:6}  {}", uses.join(", "));
        text += &format!("{}\n", row.trim_end());
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_class_comes_after_those_it_calls_even_in_a_circle() {
        let answer = "listing\nlisted\tTop\t1\t1\t0\tA\tB\nlisted\tA\t5\t1\t0\tB\tLeaf\nlisted\tB\t3\t1\t0\tA\nlisted\tLeaf\t9\t1\t0\tGone\n";
        let ordered = super::leaves_first(super::parse(answer).unwrap());
        assert_eq!(Vec::from_iter(ordered.iter().map(|class| &*class.name)), ["Leaf", "B", "A", "Top"]);
    }
}
