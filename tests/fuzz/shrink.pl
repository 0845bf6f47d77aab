:- module(fuzz_shrink, [shrink/5]).

/** <module> Making a mismatching case small

Coarse steps come first, as each attempt loads the program again. Every step
makes the case smaller, so shrinking ends.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(compare).
:- use_module(programs).
:- use_module(settings).

%!  shrink(+Subject, +Case0, +Mismatch0, -Case, -Mismatch) is det.
%
%   Case shows a mismatch of the same kind as Case0, and no single step keeps it so,
%   unless 20 seconds did not suffice.

shrink(Subject, Case0, Mismatch0, Case, Mismatch) :-
    Deadline is cputime + 20,
    passes(Subject, Deadline, Case0-Mismatch0, Case-Mismatch).

passes(Subject, Deadline, Case0-Mismatch0, Result) :-
    foldl(pass(Subject, Deadline, 1), [queries, predicates, setting, clauses, goals, terms],
          Case0-Mismatch0, Case-Mismatch),
    (   Case =@= Case0
    ->  Result = Case-Mismatch
    ;   passes(Subject, Deadline, Case-Mismatch, Result)
    ).

pass(Subject, Deadline, Index, Step, Case0-Mismatch0, Result) :-
    (   cputime < Deadline,
        findall(Smaller, call_nth(smaller(Step, Mismatch0, Case0, Smaller), Index), [Candidate])
    ->  (   still_mismatches(Subject, Candidate, Mismatch0, Mismatch)
        ->  pass(Subject, Deadline, Index, Step, Candidate-Mismatch, Result)
        ;   Next is Index + 1,
            pass(Subject, Deadline, Next, Step, Case0-Mismatch0, Result)
        )
    ;   Result = Case0-Mismatch0
    ).

still_mismatches(Subject, Case, mismatch(Kind, _, _, _), Mismatch) :-
    Case = case(Setting, Lower, Upper, _),
    ( avoids_compiler_faults(Setting) -> Shapes = avoided ; Shapes = any ),
    maplist(admissible(Shapes), Lower),
    maplist(admissible(Shapes), Upper),
    \+ has_uncured_clause(Setting, Lower),
    check_case(Subject, Case, _, Mismatch),
    Mismatch = mismatch(Kind, _, Expected, _),
    Expected \= trace(_, raised(existence_error(procedure, _)), _, _).

smaller(queries, mismatch(_, Query, _, _), case(Setting, Lower, Upper, Queries0), case(Setting, Lower, Upper, Queries)) :-
    (   Query == none
    ->  Queries0 \== [],
        Queries = []
    ;   Queries0 = [_, _|_],
        (   Queries = [Query]
        ;   without_run(Queries0, Queries)
        )
    ).
smaller(setting, _, case(Setting, Lower, Upper0, Queries), case(Setting, [], Upper, Queries)) :-
    Lower \== [],
    append(Lower, Upper0, Upper).
smaller(setting, _, case(setting(How, LowerIs, Options0, Harness), Lower, Upper, Queries),
        case(setting(How, LowerIs, Options, Harness), Lower, Upper, Queries)) :-
    select(_, Options0, Options).
smaller(setting, _, case(setting(load_sound, LowerIs, Options, Harness), Lower, Upper, Queries),
        case(setting(directive, LowerIs, Options, Harness), Lower, Upper, Queries)).
smaller(Step, _, case(Setting, Lower0, Upper0, Queries0), case(Setting, Lower, Upper, Queries)) :-
    (   smaller_part(Step, Upper0, Upper), Lower-Queries = Lower0-Queries0
    ;   smaller_part(Step, Lower0, Lower), Upper-Queries = Upper0-Queries0
    ;   Step == terms,
        select(Query0, Queries0, Query, Queries),
        smaller_query(Query0, Query),
        Lower-Upper = Lower0-Upper0
    ).

% For a mismatch that needs earlier queries: drops long runs of them before short ones.
without_run(List, Shorter) :-
    length(List, Length),
    member(Size, [64, 16, 4, 1]),
    Last is (Length - 1) // Size,
    Size < Length,
    between(0, Last, Block),
    findall(Element, ( nth0(Index, List, Element), Index // Size =\= Block ), Shorter).

smaller_part(predicates, Terms0, Terms) :-
    findall(Name, ( member(Term, Terms0), defines(Name, Term) ), Names0),
    list_to_set(Names0, Names1),
    reverse(Names1, Names),
    member(Name, Names),
    exclude(defines(Name), Terms0, Terms).
smaller_part(clauses, Terms0, Terms) :-
    select(Term, Terms0, Terms),
    Term \= (:- dynamic(_)).
smaller_part(goals, Terms0, Terms) :-
    select(Term0, Terms0, Term, Terms),
    rule(Term0, Neck, Head, Body0),
    (   Body0 == true,
        Neck == (:-)
    ->  Term = Head
    ;   smaller_body(Neck, Body0, Body),
        Term =.. [Neck, Head, Body]
    ).
smaller_part(terms, Terms0, Terms) :-
    select(Term0, Terms0, Term, Terms),
    Term0 \= (:- _),
    smaller_arguments(Term0, Term).

defines(Name, Term) :-
    clause_head(Term, Head),
    functor(Head, Name, _).

rule(Term, Neck, Head, Body) :-
    Term =.. [Neck, Head, Body],
    memberchk(Neck, [:-, -->, =>]).

smaller_body(Neck, Body, Empty) :-
    ( Neck == (-->) -> Empty = [] ; Empty = true ),
    Body \== Empty.
smaller_body(Neck, Body0, Body) :-
    compound(Body0),
    goal_position(Body0, Position),
    arg(Position, Body0, Inner0),
    (   Body = Inner0
    ;   smaller_body(Neck, Inner0, Inner),
        with_argument(Position, Body0, Inner, Body)
    ).

goal_position(Goal, Position) :-
    functor(Goal, Name, Arity),
    functor(General, Name, Arity),
    current_predicate(system:Name/Arity),
    predicate_property(system:General, meta_predicate(Modes)),
    arg(Position, Modes, Mode),
    memberchk(Mode, [0, ^]).

smaller_query(query(Flag, Setup, Goal), query(false, Setup, Goal)) :-
    Flag \== false.
smaller_query(query(Flag, Setup0, Goal), query(Flag, Setup, Goal)) :-
    select(_, Setup0, Setup).
smaller_query(query(Flag, Setup, Goal0), query(Flag, Setup, Goal)) :-
    smaller_arguments(Goal0, Goal).

% Replaces one piece of data by a part of it or by a new variable.
smaller_arguments(Term0, Term) :-
    compound(Term0),
    \+ is_dict(Term0),
    arg(Position, Term0, Argument0),
    nonvar(Argument0),
    (   is_data(Argument0),
        (   true
        ;   compound(Argument0),
            arg(_, Argument0, Argument)
        )
    ;   smaller_arguments(Argument0, Argument)
    ),
    with_argument(Position, Term0, Argument, Term).

is_data(f(_, _)).
is_data(g(_)).
is_data([_|_]).
is_data(s(_)).
is_data(a).

with_argument(Position, Term0, Argument, Term) :-
    compound_name_arguments(Term0, Name, Arguments0),
    nth1(Position, Arguments0, _, Others),
    nth1(Position, Arguments, Argument, Others),
    compound_name_arguments(Term, Name, Arguments).
