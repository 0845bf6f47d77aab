% The unifications that the compiler moves into a head decide whether a goal wakes, or a check
% raises, in a clause that then fails. Generated code has the same ones moved.
:- use_module(library(safe_unify)).

woken(Variable, Goal, Times) :-
    flag(woken, _, 0),
    freeze(Variable, flag(woken, Count, Count+1)),
    forall(Goal, true),
    flag(woken, Times, Times).

as_flag(linked_backwards, N) :- woken(V, backwards(V, a), N).
as_flag(first_seen_inside, N) :- woken(V, inside(_, V, g(_)), N).
as_flag(output_in_front, N) :- woken(V, output(_, a, V, [_]), N).
as_flag(after_an_alias, N) :- woken(V, aliased(a, V, a, _), N).
as_flag(alias_in_front, N) :- woken(V, late_alias(V, f(b), c), N).
as_flag(dynamic_rule, N) :- woken(V, calls_stored(V, b), N).
as_flag(not_optimised, N) :- woken(V, as_written(V, b), N).
holds(both_are_moved) :-
    current_prolog_flag(version, Version),
    ( Version < 100000 -> \+ unused(_, _, b) ; woken(V, unused(V, _, b), N), N == 0 ).

:- sound_unification.

same(X, X).
backwards(A, B) :- B = f(A, C), A = g(C), same(_, B).
inside(s(A), A, B) :- A = f(B, _), B = a, same(_, B).
output(f(B, L), B, a, L) :- B = g(_), same(_, B).
aliased(A, A) --> [], [X], { same(X, _) }.
late_alias(a, A, B) :- C = B, A = f(C), same(A, _).
:- dynamic stored/2.
stored(a, B) :- B = g(C), same(C, _).
calls_stored(A, B) :- same(A, C), stored(C, B).
:- set_prolog_flag(optimise_unify, false).
as_written(a, B) :- B = g(C), same(C, _).
:- set_prolog_flag(optimise_unify, true).

% Only version 10 compiles this rightly, and so moves both.
unused(a, A, B) :- A = f(B), B = g(C), same(C, _).
