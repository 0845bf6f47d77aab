:- module(fuzz_queries, [random_queries/4, general_call/3]).

/** <module> Random queries

A query is query(Flag, Setup, Goal). The caller has `occurs_check` set to Flag,
and runs the list Setup, which binds nothing, before Goal. Most arguments are
shaped like an answer of the predicate, so that the call gets past the heads.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(terms).
:- use_module(trial).

%!  general_call(+Callee, -Goal, -Arguments) is det.
%
%   Goal terminates, whatever its Arguments become.

general_call(callee(Name, Kind, Written), Goal, Arguments) :-
    (   Kind == grammar
    ->  Arity is Written + 2
    ;   Arity = Written
    ),
    length(Own, Arity),
    (   Kind == counted
    ->  random_member(Numeral, [s(0), s(s(0)), s(s(s(0)))]),
        Goal =.. [Name, Numeral|Own],
        Arguments = Own
    ;   Kind == listwise
    ->  random_member(Elements, [[_], [_, _], [_, _, _]]),
        Goal =.. [Name, Elements|Own],
        append(Elements, Own, Arguments)
    ;   Goal =.. [Name|Own],
        Arguments = Own
    ).

%!  random_queries(+Callees, +Features, +Count, -Queries) is det.
%
%   Queries are distinct, and at most Count besides the most general call of each callee.

random_queries(Callees, Features, Count, Queries) :-
    findall(query(false, [], Goal), ( member(Callee, Callees), general_call(Callee, Goal, _) ), General),
    include(has_arguments, Callees, Modelled),
    append([Modelled, Modelled, Modelled], Thrice),
    maplist(model, Thrice, Models),
    findall(Query, ( between(1, Count, _), random_member(Model, Models), query(Model, Features, Query) ), Shaped),
    append(General, Shaped, All),
    setup_call_cleanup(trie_new(Seen), include(trie_insert(Seen), All, Queries), trie_destroy(Seen)).

has_arguments(Callee) :-
    general_call(Callee, _, [_|_]).

model(Callee, model(Goal, Arguments, Values)) :-
    general_call(Callee, Goal, Arguments),
    ( trial(Goal, Arguments, Values) -> true ; copy_term(Arguments, Values) ).

query(model(Call, Arguments, Values), Features, query(Flag, Setup, Goal)) :-
    weighted([50-independent, 35-sharing, 15-cycle], Style),
    arguments(Style, Values, Arguments),
    weighted([92-false, 4-true, 4-error], Flag),
    term_variables(Arguments, Pool),
    (   memberchk(late_waking, Features),
        maybe(0.3)
    ->  Setup = [],                     % the caller's own delayed goals would not be sound
        Goal = (Call, fuzz_state:wake(Pool))
    ;   findall(Kind, setup_kind(Features, Kind), Kinds),
        foldl(setup, Kinds, Setup, Pool, _),
        Goal = Call
    ).

arguments(independent, Values, Arguments) :-
    maplist(independent_argument, Values, Arguments).
arguments(sharing, Values, Arguments) :-
    random_member(Pool, [[_], [_, _], [_, _, _]]),
    maplist(sharing_argument(Pool), Values, Arguments).
arguments(cycle, Values, Arguments) :-
    (   cyclic_equation(Arguments, Values, Left, Right)
    ->  Left = Right
    ;   arguments(sharing, Values, Arguments)
    ).

% The argument shares with no other, though it may repeat a variable of its own.
independent_argument(Value, Argument) :-
    weighted([35-fresh, 25-ground, 20-linear, 20-repeating], Shape),
    shaped(Shape, Value, Argument).

sharing_argument(Pool, Value, Argument) :-
    weighted([15-fresh, 10-ground, 45-from(Pool), 30-random(Pool)], Shape),
    shaped(Shape, Value, Argument).

shaped(fresh, _, _).
shaped(ground, Value, Argument) :-
    skeleton(Value, Argument, Holes),
    (   maybe(0.8)
    ->  Filler = a
    ;   Filler = f(a, g(a))
    ),
    pairs_values(Holes, Variables),
    maplist(=(Filler), Variables).
shaped(linear, Value, Argument) :-
    skeleton(Value, Argument, Holes),
    pairs_values(Holes, Variables),
    maplist(linear_filler, Variables).
shaped(repeating, Value, Argument) :-
    shaped(from([_]), Value, Argument).
shaped(from(Pool), Value, Argument) :-
    skeleton(Value, Argument, Holes),
    pairs_values(Holes, Variables),
    foldl(random_term(1), Variables, Pool, _).
shaped(random(Pool), _, Argument) :-
    random_term(2, Argument, Pool, _).

linear_filler(Filler) :-
    weighted([40-_, 30-f(_, _), 15-g(_), 15-f(g(_), f(_, _))], Filler).

setup_kind(Features, global) :-
    (   member(Feature, [globals, hidden_globals, crossing]),
        memberchk(Feature, Features)
    ->  maybe(0.6)
    ;   maybe(0.02)
    ).
setup_kind(_, attribute) :-
    maybe(0.12),
    ( true ; maybe(0.3) ).

setup(global, b_setval(Name, Term), Pool0, Pool) :-
    weighted([65-fuzz_shared, 35-'$fuzz_shared'], Name),
    random_term(1, Term, Pool0, Pool).
setup(attribute, Goal, Pool0, Pool) :-
    random_variable(Variable, Pool0, Pool1),
    random_variable(Other, Pool1, Pool2),
    random_term(1, Term, Pool2, Pool),
    random_member(Goal,
                  [ freeze(Variable, write(woken)), freeze(Variable, Other = Term),
                    freeze(Variable, same(Other, Term)), freeze(Variable, ignore(Other = g(Other))),
                    dif(Variable, a), dif(Variable, f(_, a)), put_attr(Variable, fuzz_attribute, Term) ]).
