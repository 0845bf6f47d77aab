:- module(bench_generated_code, [generated_program/3, wide_program/3, generated_libraries/1]).

/** <module> Large programs for measuring load time

A program is made of renamed components of the kinds that applications have.
Each component has a predicate run/2 from a list of integers to a list of
integers, and calls run/2 of an earlier one, so that the call graph is connected.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(workers).

%!  generated_libraries(-Libraries) is det.
%
%   The libraries that generated programs call.

generated_libraries([library(apply), library(assoc), library(lists), library(pairs)]).

%!  generated_program(+Size, -Clauses, -Calls) is det.
%
%   Clauses has at least Size clauses. Calls has a typical goal for each predicate.

generated_program(Size, Clauses, Calls) :-
    must_be(positive_integer, Size),
    bench_path('components.txt', File),
    read_file_to_terms(File, Components, []),
    set_random(seed(Size)),
    generated_libraries(Libraries),
    findall((:- use_module(Library)), member(Library, Libraries), Imports),
    units(1, Size, Components, Units, UnitCalls),
    append([Imports, [run_0(Items, Items)]|Units], Clauses),
    append(UnitCalls, Calls).

units(_, Missing, _, [], []) :-
    Missing =< 0,
    !.
units(Index, Missing, Components, [Clauses|Units], [Calls|UnitCalls]) :-
    random_member(component(Template, Samples), Components),
    findall(Name, ( member(Clause, Template), defined_name(Clause, Name) ), Names),
    Earlier is random(Index),
    maplist(instance(unit(Index, Earlier, Names)), [Template, Samples], [Clauses, Calls]),
    length(Clauses, Count),
    Next is Index + 1,
    StillMissing is Missing - Count,
    units(Next, StillMissing, Components, Units, UnitCalls).

defined_name(Clause, Name) :-
    (   ( Clause = (Head :- _) ; Clause = (Head --> _) )
    ->  functor(Head, Name, _)
    ;   functor(Clause, Name, _)
    ).

instance(_, Term, Term) :-
    \+ callable(Term),
    !.
instance(_, some_number, Number) :-
    !,
    random_between(2, 999, Number).
instance(Unit, Term, Instance) :-
    Term =.. [Name|Arguments],
    renamed(Unit, Name, NewName),
    maplist(instance(Unit), Arguments, Instances),
    Instance =.. [NewName|Instances].

renamed(unit(Index, Earlier, Names), Name, NewName) :-
    (   Name == earlier_run
    ->  atomic_list_concat([run, Earlier], '_', NewName)
    ;   memberchk(Name, Names)
    ->  atomic_list_concat([Name, Index], '_', NewName)
    ;   NewName = Name
    ).

%!  wide_program(+Variables, -Clauses, -Calls) is det.
%
%   Clauses has one clause with that many variables, which all come to share.

wide_program(Variables, [(wide(First, Last, Terms) :- Body), link(A, B, f(A, B)), link(C, _, C)],
             [wide(_, _, _), wide(a, _, _), wide(f(X, X), _, _)]) :-
    must_be(between(3, inf), Variables),
    length(Terms, Variables),
    Terms = [First|_],
    last(Terms, Last),
    links(Terms, First, Body).

links([Previous, Last], First, link(Previous, First, Last)) :-
    !.
links([Previous, Next|Terms], First, (link(Previous, First, Next), Body)) :-
    links([Next|Terms], First, Body).
