% Plain code forces a lazy list that sound code has made.
:- use_module(library(safe_unify)).

:- use_module(library(lazy_lists)).

holds(closure) :- probes(List), List = [First|_], First == finite.
holds(with_a_state) :- probes_from_state(List), List = [First|_], First == finite.
holds(residual_goal) :- numbers(List), copy_term(List, _, [lazy_list(Next, _)]), Next == user:next_number.

:- sound_unification.

probes(List) :- Next = ([[Outcome|Tail], Tail]>>( Z = Y, X = f(Y), X = Z -> Outcome = cyclic ; Outcome = finite )),
    atom_concat(lazy_, list, Lazy), call(Lazy, Next, List).
probes_from_state(List) :- Next = ([S, S, Outcome]>>( Z = Y, X = f(Y), X = Z -> Outcome = cyclic ; Outcome = finite )),
    atom_concat(lazy_, list, Lazy), call(Lazy, Next, state, List).
numbers(List) :- lazy_list(next_number, List).
next_number([1|Tail], Tail).
