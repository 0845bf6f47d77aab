% Directives that libraries expand or run, with variables in them.
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(record)).
:- use_module(library(settings)).
:- use_module(library(persistency)).
:- use_module(library(arithmetic)).
:- use_module(library(lazy_lists)).
:- use_module(library(broadcast)).
:- record point(x:integer=0, tag=_).
:- setting(depth, between(1, 9), 3, 'How deep').
:- persistent fact(key:atom, value:any).
:- arithmetic_function(twice/1).
:- lazy_list_iterator(next(_), X, X = 1, true).
:- listen(ask(X, Y), Y = f(X)).
:- table path(_, _, min).
twice(X, Y) :- Y is 2*X.
path(a, b, 2).
path(a, b, 1).
as_flag(record, Point) :- make_point([x(1)], Point).
as_flag(setting, Depth) :- setting(depth, Depth).
as_flag(persistent, Defined) :- findall(Name, ( member(Name, [assert_fact, retract_fact]), current_predicate(Name/2) ), Defined).
as_flag(function, X) :- X is twice(4).
as_flag(iterator, Arities) :- findall(Arity, current_predicate(next/Arity), Arities).
as_flag(listener, Y) :- broadcast_request(ask(a, Y)), \+ broadcast_request(ask(X, X)).
as_flag(moded_table, Cost) :- path(a, b, Cost).
