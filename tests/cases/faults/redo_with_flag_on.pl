% A gate redoes its call with the flag on, and later with it off. A goal that keeps its check began in between.
:- use_module(library(safe_unify)).
:- create_prolog_flag(safe_unify_choices, restless, []).

holds(finite_answers) :- forall(( between(1, 30, _), answer(_, Term) ), acyclic_term(Term)).

:- sound_unification.

:- dynamic fact/2.
fact(A, A).
fact(A, f(A, _)).
fact(_, _).
hidden(A, A).
hidden(_, none).
halves(f(B, C), B, C).
answer(f(A, _), _), A = a => member(_, _).
answer(_, A) => hidden(f(B, B), A), hidden(_, _), halves(A, C, D), copy_term(C-D, E-D), fact(B, E).
