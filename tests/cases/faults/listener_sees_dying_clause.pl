% A listener calls a predicate while one of its clauses is being removed.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), answers([a, b])),
    prolog_listen(rule/1, heard, [as(last)]),
    answers([a, b]),
    once(retract(( rule(_) :- _ ))),
    answers([b]).

:- sound_unification.

heard(_, _) :- answers(_).

:- dynamic rule/1.
rule(X) :- same(X, a).
rule(X) :- same(X, b).
answers(Xs) :- findall(X, rule(X), Xs).
same(X, X).
