% Before 9.3.25, the first of two wrappers on a predicate is freed while it is in use.
:- use_module(library(safe_unify)).

:- use_module(library(prolog_wrap)).

main :-
    churn(event),
    wrap_predicate(fact(_, _), own, Wrapped, ( flag(own_calls, N, N+1), Wrapped )),
    churn(fact),
    \+ get_flag(own_calls, 0),
    unwrap_predicate(fact/2, own),
    churn(fact),
    set_flag(own_calls, 0),
    churn(fact),
    get_flag(own_calls, 0).

% The guard leaves the wrapper in its module, and the predicate with the context of its caller.
as_flag(contexts, [Meta, Transparent]) :-
    wrap_predicate(runs(_), own, Runs, ( home(user), other:home(other), Runs )),
    wrap_predicate(asks(_), own, Asks, Asks),
    other:runs(home(Meta)),
    other:asks(Transparent).

holds(around_a_table) :- wrap_predicate(tabled(_), own, Table, ( \+ X = f(X), Table )), tabled(a).
holds(thread_local) :-
    assertz(local(X, X)),
    wrap_predicate(local(_, _), own, Local, Local),
    \+ local(Y, f(Y)),
    unwrap_predicate(local/2, own),
    \+ local(Y, f(Y)).

home(user).
other:home(other).

churn(Name) :-
    forall(between(1, 3, _),
           ( Same =.. [Name, X, X], Any =.. [Name, _, _], Cyclic =.. [Name, Y, f(Y)],
             forall(between(1, 300, _), assertz(Same)),
             once(Any),
             \+ Cyclic,
             retractall(Any),
             garbage_collect_clauses,
             forall(between(1, 2000, Number), atom_concat(Name, Number, _))
           )).

:- sound_unification.

:- dynamic event/2 as monotonic.
:- dynamic fact/2.
:- thread_local local/2.
:- table tabled/1.
:- meta_predicate runs(0).
:- module_transparent asks/1.

tabled(a).
runs(Goal) :- call(Goal).
asks(Context) :- context_module(Context).
