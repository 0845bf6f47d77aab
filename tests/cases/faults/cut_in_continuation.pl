% A condition is open at a shift, so the continuation cuts back into the run that made it.
:- use_module(library(safe_unify)).

as_flag(condition, R) :- reset(condition(R), ask, Rest), call(Rest).
as_flag(committed, R) :- reset(committed(R), ask, Rest), call(Rest).
as_flag(all_answers, Rs) :- findall(R, ( reset(older_choice(R), ask, Rest), call(Rest) ), Rs).
as_flag(asked_twice, R) :- reset(asked_twice(R), ask, First), reset(First, ask, Second), call(Second).
as_flag(raised, Ball) :- catch(( reset(raises, ask, Rest), call(Rest) ), Ball, true).

holds(caller_keeps_its_flag) :-
    current_prolog_flag(occurs_check, Flag),
    forall(( reset(older_choice(_), ask, Rest), call(Rest) ), current_prolog_flag(occurs_check, Flag)).

:- sound_unification.

condition(X-R) :- ( member(X, [1, 2]), shift(ask) -> verdict(R) ; R = none ).
committed(X-R) :- once(( member(X, [1, 2]), shift(ask) )), verdict(R).
older_choice(X-R) :- member(X, [a, b]), condition(R).
asked_twice(R-S) :- condition(R), condition(S).
raises :- condition(R), throw(R).

verdict(R) :- ( same(X, f(X)) -> R = cyclic ; R = refused ).
same(X, X).
