% A continuation hands out a term that the analysis took to be out of reach of unknown goals.
:- use_module(library(safe_unify)).

holds(tied_through_a_continuation) :- \+ tie.

:- sound_unification.

same_halves([], _).
same_halves([_|L], T) :- T = p(X, X), same_halves(L, T).
halves(p(_, _)).
pause :- term_to_atom(Goal, 'shift(a)'), call(Goal).
work :- halves(T), pause, same_halves([1, 2, 3], T), nonvar(T).
tie :-
    term_to_atom(Work, work), reset(Work, _, Rest),
    once(( sub_term(T, Rest), compound(T), T = p(Y, Z) )), Z = f(Y),
    call(Rest).
