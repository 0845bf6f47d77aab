% From version 10 on, nb_setval/2 stores an unbound variable itself, where unknown code can find it.
:- use_module(library(safe_unify)).

holds(between_answers) :- \+ ( answers([a, b], R), cyclic_term(R) ).
holds(in_a_failed_goal) :- \+ ( failed([a, b], R), cyclic_term(R) ).

:- sound_unification.

answers([], R) :-
    keep(Own), numlist(1, 5000, Large),
    ( nb_setval(kept, Own), R = first ; nb_getval(kept, Other), Own = f(Other, Large), R = Own ).
answers([_|Xs], R) :- copy(Xs, Ys), answers(Ys, R).

failed([], Own) :-
    keep(Own), atom_concat(sto, res, Goal), \+ call(Goal, Own),
    nb_getval(kept, Other), numlist(1, 5000, Large), Own = f(Other, Large).
failed([_|Xs], R) :- copy(Xs, Ys), failed(Ys, R).

stores(X) :- nb_setval(kept, X), fail.
keep(_).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
