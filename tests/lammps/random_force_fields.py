"""Random force fields for the random scripts, made of the usual forms of van der Waals term."""

import itertools
from dataclasses import dataclass, field

# The range of each coefficient, in the order of pair_coeff. The first is the term's strength.
LENNARD_JONES = [(0.05, 0.4), (1.3, 2.1)]
RANGES = {
    "lj/cut": LENNARD_JONES,
    "lj/charmm": LENNARD_JONES,
    "lj/charmmfsw": LENNARD_JONES,
    "lj/class2": [(0.05, 0.4), (1.5, 2.4)],
    "buck": [(600, 1500), (0.28, 0.36), (0, 20)],
    "born": [(0.3, 1.2), (0.28, 0.36), (1.6, 2.2), (0, 15), (0, 6)],
    "morse": [(0.05, 0.4), (0.8, 1.5), (1.8, 2.8)],
    # Periodize has no kernel for this form, so its pair style has to run beside the others.
    "yukawa": [(1, 5)],
    # The styles coul/long and tip4p/long have no van der Waals term.
    "": [],
}
# The forms that LAMMPS has with coul/long, with coul/long/cs, and with no Coulomb term.
WITH_COULOMB = ["lj/cut", "lj/cut", "lj/charmm", "lj/charmmfsw", "lj/class2", "buck", "born"]
WITH_CORE_SHELL = ["lj/cut", "lj/class2", "buck", "born", ""]
BARE = ["lj/cut", "lj/class2", "buck", "born", "morse"]

WITH_OPT = ["lj/cut", "lj/cut/coul/long", "lj/cut/tip4p/long", "lj/charmm/coul/long", "morse"]
# The coefficients that fix adapt can change in each style.
ADAPTABLE = {
    **dict.fromkeys(["lj/cut", "lj/cut/coul/long", "lj/cut/tip4p/long"], ("epsilon", "sigma")),
    **dict.fromkeys(["lj/class2", "lj/class2/coul/long"], ("epsilon", "sigma")),
    **dict.fromkeys(["buck", "buck/coul/long"], ("a", "c")),
    "born": ("a", "c", "d"),
    "morse": ("d0", "r0", "alpha"),
}
# The types of oxygen, hydrogen, bond and angle, and the site's distance from the oxygen.
TIP4P_SITE = "1 2 1 1 0.15"
HYDROGEN = 2


@dataclass
class Term:
    """A pair style or a sub-style, and the pairs of types that get a pair_coeff for it."""

    form: str
    coulomb: str
    pairs: list
    cutoff: float
    suffix: str = ""
    coefficients: dict = field(default_factory=dict)

    def style(self, with_coulomb=True):
        return "/".join(filter(None, [self.form, self.coulomb if with_coulomb else ""]))

    def name(self, with_coulomb=True):
        return self.style(with_coulomb) + self.suffix

    def exists_with(self, suffix):
        if suffix == "/opt":
            return self.style() in WITH_OPT
        return "/cs" not in self.coulomb and self.form != "lj/charmmfsw"

    def arguments(self, coulomb_cutoff):
        """A Coulomb cutoff of None gives those of the style without its Coulomb term."""
        words = [TIP4P_SITE] if "tip4p" in self.coulomb else []
        words += [1.1] if self.form == "yukawa" else []
        words += [round(0.75 * self.cutoff, 2)] if "charmm" in self.form else []
        words += [self.cutoff] if self.form else []
        words += [coulomb_cutoff] if self.coulomb and coulomb_cutoff else []
        return " ".join(map(str, words))


class ForceField:
    """Each pair of types has one Coulomb term. If `separable`, they can all be left out."""

    def __init__(self, random, type_count, suffix, tip4p, separable):
        self.random, self.tip4p = random, tip4p
        self.pairs = list(itertools.combinations_with_replacement(range(1, type_count + 1), 2))
        self.coulomb_cutoff = 5.8 if tip4p else random.choice([5.5, 5.5, 6])
        self.longest_cutoff = random.choice([4.5, 4.5, 7])
        if tip4p:
            self.layout, self.terms = self.four_site_terms(type_count)
        else:
            self.layout, self.terms = self.point_charge_terms(separable)
        for term in self.terms:
            term.suffix = suffix if term.exists_with(suffix) else ""
            term.coefficients = {pair: self.draw(term, pair) for pair in term.pairs}
        self.settings = self.draw_settings()

    def chance(self, probability):
        return self.random.random() < probability

    def draw_cutoff(self):
        return round(self.random.uniform(2.8, self.longest_cutoff), 2)

    def term(self, form, coulomb, pairs):
        return Term(form, coulomb, pairs, self.draw_cutoff())

    def some_pairs(self):
        return sorted(self.random.sample(self.pairs, self.random.randrange(1, len(self.pairs))))

    def lone_term(self, form, coulomb):
        """Leaves some unlike pairs to the mixing rule, if the form has one."""
        mixes = form.startswith("lj")
        given = [(i, j) for i, j in self.pairs if i == j or not mixes or self.chance(0.3)]
        return self.term(form, coulomb, given)

    def overlaid_terms(self):
        forms = [self.random.choice(BARE) for _ in range(self.random.choice([1, 1, 2]))]
        forms += ["yukawa"] if self.chance(0.15) else []
        return [
            self.term(form, "", self.pairs if self.chance(0.4) else self.some_pairs())
            for form in forms
        ]

    def point_charge_terms(self, separable):
        core_shell = not separable and self.chance(0.15)
        coulomb = "coul/long/cs" if core_shell else "coul/long"
        forms = WITH_CORE_SHELL if core_shell else WITH_COULOMB
        forms = [form for form in forms if form in BARE or not separable]
        layout = self.random.choice(["", "", "hybrid", "hybrid/overlay"])
        if not layout:
            return layout, [self.lone_term(self.random.choice(forms), coulomb)]
        if layout == "hybrid/overlay":
            base = self.random.choice(forms) if self.chance(0.3) else ""
            return layout, [self.term(base, coulomb, self.pairs), *self.overlaid_terms()]
        first = self.some_pairs()
        second = [pair for pair in self.pairs if pair not in first]
        return layout, [
            self.term(self.random.choice(forms), coulomb, first),
            self.term(self.random.choice([*forms, ""]), coulomb, second),
        ]

    def four_site_terms(self, type_count):
        choice = self.random.choice(["alone", "overlay", *(2 * ["hybrid"] * (type_count > 2))])
        if choice == "alone":
            return "", [self.lone_term("lj/cut", "tip4p/long")]
        if choice == "overlay":
            base = self.term(self.random.choice(["", "lj/cut"]), "tip4p/long", self.pairs)
            return "hybrid/overlay", [base, *self.overlaid_terms()]
        # Now and then the other atoms see water's charge on its oxygen, and not on its site.
        place = 1 if self.chance(0.2) else 0
        others = [pair for pair in self.pairs if pair[place] > HYDROGEN]
        water = self.term("lj/cut", "tip4p/long", [p for p in self.pairs if p not in others])
        plain = self.term(self.random.choice(["", "lj/cut", "buck"]), "coul/long", others)
        return "hybrid", [water, plain]

    def draw(self, term, pair):
        """The words that follow the types and the sub-style's name in a pair_coeff."""
        values = [round(self.random.uniform(*each), 3) for each in RANGES[term.form]]
        # LAMMPS's TIP4P styles refuse a hydrogen that has a van der Waals term.
        if values and (self.chance(0.15) or ("tip4p" in term.coulomb and HYDROGEN in pair)):
            values[0] = 0
        if "charmm" in term.form:
            values += [0.01, 1.9] if self.chance(0.3) else []
        elif values and self.chance(0.25):
            values.append(self.draw_cutoff())
        return " ".join(map(str, values))

    def draw_settings(self):
        mix = self.random.choice(["geometric", "arithmetic", "sixthpower"])
        # LAMMPS refuses a shift together with a tail correction.
        shift, tail = self.random.choice([("no", "no"), ("yes", "no"), ("no", "yes")])
        return f"pair_modify mix {mix} shift {shift} tail {tail}"

    def active_terms(self, with_coulomb):
        return [term for term in self.terms if term.style(with_coulomb)]

    def is_hybrid(self, with_coulomb=True):
        """Without Coulomb, an overlay of one term on all pairs becomes a style of its own."""
        first, *others = self.active_terms(with_coulomb)
        return bool(self.layout and (with_coulomb or others or first.pairs != self.pairs))

    def label(self, term, with_coulomb=True, separator=" "):
        """A sub-style's name, with its number if several have that name."""
        name = term.name(with_coulomb)
        alike = [id(t) for t in self.active_terms(with_coulomb) if t.name(with_coulomb) == name]
        return name if len(alike) == 1 else f"{name}{separator}{alike.index(id(term)) + 1}"

    def style_command(self, with_coulomb=True):
        cutoff = self.coulomb_cutoff if with_coulomb else None
        words = [self.layout] if self.is_hybrid(with_coulomb) else []
        for term in self.active_terms(with_coulomb):
            words += [term.name(with_coulomb), term.arguments(cutoff)]
        return "pair_style " + " ".join(words)

    def coefficient_command(self, term, pair, with_coulomb=True):
        label = self.label(term, with_coulomb) if self.is_hybrid(with_coulomb) else ""
        return f"pair_coeff {pair[0]} {pair[1]} {label} {term.coefficients[pair]}"

    def commands(self, with_coulomb=True):
        lines = [self.style_command(with_coulomb), self.settings]
        lines += ["pair_coeff * * none"] if self.is_hybrid(with_coulomb) else []
        for term in self.active_terms(with_coulomb):
            lines += [self.coefficient_command(term, pair, with_coulomb) for pair in term.pairs]
        return lines

    def redraw_a_pair(self):
        """Gives one pair of types new coefficients, and returns the term and the pair."""
        term = self.random.choice([term for term in self.terms if term.form] or self.terms)
        pair = self.random.choice(term.pairs)
        term.coefficients[pair] = self.draw(term, pair)
        return term, pair

    def adaptable(self):
        """The coefficients that fix adapt can change, each in the words that it takes."""
        return [
            f"pair {self.label(term, separator=':')} {coefficient} {i} {j}"
            for term in self.terms
            for coefficient in ADAPTABLE.get(term.style(), ())
            for i, j in term.pairs
        ]
