% Goals that sound code leaves behind stay sound, whoever runs them.
:- use_module(library(safe_unify)).

verdict(Goal, V) :- ( Goal -> V = cyclic ; V = refused ).
seen(V) :- nb_getval(seen, V).
as_flag(when, V) :- on_ground(Go), verdict(Go = now, V).
as_flag(when_either, V) :- on_decided(A, B), verdict(A = B, V).
as_flag(closure, V) :- by_library(Go), verdict(Go = now, V).
as_flag(copied, V) :- on_ground(Go), copy_term(Go, Copy), verdict(Copy = now, V).
as_flag(own_attribute, V) :- tagged(X, T), verdict(X = f(T), V).
as_flag(undo, V) :- nb_setval(seen, none), \+ \+ undoes, seen(_), seen(V).
as_flag(cleanup_by_a_cut, V) :- nb_setval(seen, none), once(cleans), seen(V).
as_flag(cleanup_by_a_ball, V) :- nb_setval(seen, none), catch(( cleans, throw(out) ), out, true), seen(V).
as_flag(engine, V) :- engine(Engine), engine_next(Engine, V).
as_flag(thread, V) :- thread(Id), thread_join(Id, V).
as_flag(lazy_list, V) :- lazy(List), verdict(List = [_|_], V).

:- sound_unification.

:- use_module(library(lazy_lists)).
on_ground(Go) :- when(ground(Go), X = f(X)).
on_decided(A, B) :- when(?=(A, B), X = f(X)).
by_library(Go) :- freeze(Go, memberchk(X, [f(X)])).
tagged(X, T) :- put_attr(X, user, T).
attr_unify_hook(T, Value) :- T = Value.
undoes :- undo(( X = f(X) -> nb_setval(seen, cyclic) ; nb_setval(seen, refused) )).
cleans :- call_cleanup(member(_, [1, 2]), ( X = f(X) -> nb_setval(seen, cyclic) ; nb_setval(seen, refused) )).
engine(Engine) :- engine_create(V, ( X = f(X) -> V = cyclic ; V = refused ), Engine).
thread(Id) :- thread_create(X = f(X), Id).
lazy(List) :- lazy_findall(a, X = f(X), List).
