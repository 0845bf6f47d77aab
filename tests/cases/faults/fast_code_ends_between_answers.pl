% Fast code ends while plain code has a call of it open.
:- use_module(library(safe_unify)).

main :-
    current_prolog_flag(occurs_check, Flag),
    forall(has(_, [1, 2, 3]), true),
    forall(has(2, [1, 2, 3, 2, 4]), call_with_depth_limit(has(1, [1]), 100, _)),
    current_prolog_flag(occurs_check, Flag).

:- sound_unification.

has(X, [X|_]).
has(X, [_|Xs]) :- has(X, Xs).
