% Delimited continuations across the border of sound code.
:- use_module(library(safe_unify)).

as_flag(no_reset, R) :- try(R).
as_flag(error_term, E) :- catch(reset(bare, other, _), error(E, _), true).
as_flag(for_copy, R) :- reset(try_copy(R), other, _).
as_flag(outer_reset, Ball-R) :- reset(reset(try(R), other, _), Ball, Rest), call(Rest).
as_flag(resumed_twice, Rs) :- reset(asks(X, R), ask(Y), Rest), findall(R, ( member(Y, [a, X]), call(Rest) ), Rs).
as_flag(cleanup, Order) :- nb_setval(order, []), catch(reset(cleans, other, _), error(_, _), note(caught)), nb_getval(order, Order).
as_flag(retry, R) :- reset(retries(R), known, Rest), call(Rest).

:- sound_unification.

try(R) :- catch(( shift(ask), R = handled ), error(existence_error(_, _), _), R = no_handler).
try_copy(R) :- catch(( shift_for_copy(ask), R = handled ), error(existence_error(_, _), _), R = no_handler).
bare :- shift(ask).
asks(X, R) :- shift(ask(Y)), ( X = f(Y) -> R = bound ; R = refused ).
cleans :- call_cleanup(shift(ask), note(cleaned)).
retries(R) :- catch(shift(unknown), error(_, _), shift(known)), ( same(X, f(X)) -> R = cyclic ; R = refused ).
same(X, X).
note(Event) :- nb_getval(order, Old), nb_setval(order, [Event|Old]).
