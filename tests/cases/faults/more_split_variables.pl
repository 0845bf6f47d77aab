% Other ways in which one variable of a last call becomes two.
:- use_module(library(safe_unify)).
:- sound_unification.

:- style_check(-singleton).
:- dynamic changing/2.
:- table tabled/1, tabled/2.
two(a, b).
apart(_, a, _, b).
nop(_).
passed(_, B) :- two(B, B).
changing(_, B) :- two(B, B).
voided(N, _, _, _) :- D = _, apart(N, D, _, D).
negated(N, _, _, _) :- \+ \+ nop(D), apart(N, D, _, D).
unused(N, _, _, _) :- _ = g(B), apart(N, B, _, B).
matched(_, B) => two(B, B).
tabled(_) :- passed(_, _), nop(_).
tabled(A, f(B, 1.5)) :- A = B, C = C, parted(_, C, _, C).
parted(_, A, _, g(A)).
holds(void_argument) :- \+ ( passed(_, _), nop(_) ).
holds(void_unification) :- \+ voided(0, _, _, _).
holds(negation) :- \+ negated(0, _, _, _).
holds(unused_term) :- \+ unused(0, _, _, _).
holds(single_sided) :- \+ ( matched(_, _), nop(_) ).
holds(from_a_table) :- \+ tabled(1).
holds(dynamic) :- \+ ( changing(_, _), nop(_) ).
holds(in_a_table) :- \+ tabled(_, _).
