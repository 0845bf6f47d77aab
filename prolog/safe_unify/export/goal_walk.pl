:- module(safe_unify_goal_walk,
          [ map_term//5,                % :Map, +Program, +Module, +Term0, -Term
            term_references/4,          % +Program, +Module, +Term, -References
            meta_kinds/4                % +Description, +Home, +Goal, -Kinds
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/5]).
:- use_module(library(lists), [append/3]).
:- use_module('../source/source_clauses', [head_key/2]).
:- use_module('../source/source_imports', [predicate_key/2]).
:- use_module('../source/source_program', [program_unit/3, resolve_predicate/4]).

/** <module> Every place where a clause or a directive names a predicate

library(prolog_codewalk) needs the program loaded, and cannot rewrite it. Data must never be taken
for a goal.

The grammar rules describe a list of `Role-(Module:Name/Arity)`, where Role is `call`, `head`,
`asserted` or `named`; `data(Term)` for each other argument; and `unknown(Role)` for each variable
in the place of a predicate.
*/

:- meta_predicate map_term(3, +, +, +, -, ?, ?).

%!  map_term(:Map, +Program, +Module, +Term0, -Term)// is det.
%
%   Term is the clause or directive Term0 of Module, with each name of a predicate replaced as
%   `call(Map, Module:Name/Arity, Written, New)` says. Written is the qualifier in the text, as
%   `[]` or `[Module]`, and New is `Qualifier-Name`.

map_term(Map, Program, Module, Term0, Term) -->
    (   { subsumes_term((:- _), Term0) }
    ->  { Term0 = (:- Goal0), Term = (:- Goal) },
        goal(walk(Map, Program, Module, []), call, 0, Goal0, Goal)
    ;   clause(walk(Map, Program, Module, []), head, Term0, Term)
    ).

%!  term_references(+Program, +Module, +Term, -References:list) is det.

term_references(Program, Module, Term, References) :-
    phrase(map_term(unchanged, Program, Module, Term, _), References).

unchanged(_:Name/_, Written, Written-Name).

inside(Module, walk(Map, Program, _, _), walk(Map, Program, Module, [Module])).

clause(_, Role, Term, Term) --> { var(Term) }, !, [unknown(Role)].
clause(Walk, Role, Module:Term0, Term) -->
    { atom(Module) },
    !,
    { inside(Module, Walk, Inner) },
    clause(Inner, Role, Term0, Term).
clause(Walk, Role, (Head0 :- Body0), (Head :- Body)) -->
    !,
    goal(Walk, Role, 0, Head0, Head),
    ( { Role == named } -> { Body = Body0 } ; goal(Walk, call, 0, Body0, Body) ).
clause(Walk, Role, (Left0 => Body0), (Left => Body)) -->
    !,
    (   { subsumes_term((_, _), Left0) }
    ->  { Left0 = (Head0, Guard0), Left = (Head, Guard) },
        goal(Walk, Role, 0, Head0, Head),
        goal(Walk, call, 0, Guard0, Guard)
    ;   goal(Walk, Role, 0, Left0, Left)
    ),
    goal(Walk, call, 0, Body0, Body).
clause(Walk, Role, (Left0 --> Body0), (Left --> Body)) -->
    !,
    (   { subsumes_term((_, _), Left0) }
    ->  { Left0 = (Head0, Pushback), Left = (Head, Pushback) },
        goal(Walk, Role, 2, Head0, Head)
    ;   goal(Walk, Role, 2, Left0, Left)
    ),
    grammar(Walk, Body0, Body).
clause(Walk, Role, Fact0, Fact) -->
    goal(Walk, Role, 0, Fact0, Fact).

grammar(Walk, Body0, Body) -->
    (   { var(Body0) }
    ->  [unknown(call)], { Body = Body0 }
    ;   { Body0 = [_|_] ; Body0 == ! ; \+ callable(Body0) }
    ->  [data(Body0)], { Body = Body0 }
    ;   { Body0 = {Goal0} }
    ->  goal(Walk, call, 0, Goal0, Goal), { Body = {Goal} }
    ;   { control(Body0), compound_name_arguments(Body0, Name, Parts0) }
    ->  foldl(grammar(Walk), Parts0, Parts),
        { compound_name_arguments(Body, Name, Parts) }
    ;   goal(Walk, call, 2, Body0, Body)
    ).

control((_, _)).
control((_ ; _)).
control('|'(_, _)).
control((_ -> _)).
control((_ *-> _)).
control(\+ _).

% Goal0 is called with Extra more arguments.
goal(Walk, Role, Extra, Goal0, Goal) -->
    (   { \+ callable(Goal0) }
    ->  ( { var(Goal0) } -> [unknown(Role)] ; [] ),
        { Walk = walk(_, _, _, [Module]) -> Goal = Module:Goal0 ; Goal = Goal0 }
    ;   { Goal0 = Module:Plain }
    ->  (   { atom(Module) }
        ->  { inside(Module, Walk, Inner) },
            goal(Inner, Role, Extra, Plain, Goal)
        ;   [unknown(Role), data(Plain)], { Goal = Goal0 }
        )
    ;   { Extra == 0, Role == call, control(Goal0), compound_name_arguments(Goal0, Name, Parts0) }
    ->  foldl(goal(Walk, call, 0), Parts0, Parts),
        { compound_name_arguments(Goal, Name, Parts) }
    ;   { ( atom(Goal0) -> Name = Goal0, Given = [] ; compound_name_arguments(Goal0, Name, Given) ),
          length(Added, Extra),
          append(Given, Added, All),
          Whole =.. [Name|All],
          head_key(Whole, Key)
        },
        renamed(Walk, Role, Key, Qualifier-New),
        { Role == call -> argument_kinds(Walk, Whole, Kinds) ; Kinds = [] },
        arguments(Given, Kinds, Walk, Arguments),
        {   atom(Goal0)
        ->  qualified(Qualifier, New, Goal)
        ;   compound_name_arguments(Plain, New, Arguments),
            qualified(Qualifier, Plain, Goal)
        }
    ).

renamed(walk(Map, _, Module, Written), Role, Key, New) -->
    [Role-(Module:Key)],
    { call(Map, Module:Key, Written, New) }.

qualified([], Term, Term).
qualified([Module], Term, Module:Term).

arguments([], _, _, []) --> [].
arguments([Argument0|Arguments0], Kinds0, Walk, [Argument|Arguments]) -->
    { Kinds0 = [Kind|Kinds] -> true ; Kind = (?), Kinds = [] },
    argument(Kind, Walk, Argument0, Argument),
    arguments(Arguments0, Kinds, Walk, Arguments).

argument(Extra, Walk, Goal0, Goal) --> { integer(Extra) }, !, goal(Walk, call, Extra, Goal0, Goal).
argument(^, Walk, Goal0, Goal) -->
    !,
    (   { subsumes_term(_^_, Goal0) }
    ->  { Goal0 = Variables^Inner0, Goal = Variables^Inner },
        argument(^, Walk, Inner0, Inner)
    ;   goal(Walk, call, 0, Goal0, Goal)
    ).
argument(//, Walk, Body0, Body) --> !, grammar(Walk, Body0, Body).
argument(clause(Role), Walk, Clause0, Clause) --> !, clause(Walk, Role, Clause0, Clause).
argument(specs, Walk, Specs0, Specs) --> !, specs(Walk, Specs0, Specs).
argument(_, _, Term, Term) --> [data(Term)].

specs(Walk, Specs0, Specs) -->
    (   { predicate_key(Specs0, Key) }
    ->  renamed(Walk, named, Key, Qualifier-New),
        { Specs0 =.. [Slash, _, Arity], Spec =.. [Slash, New, Arity],
          qualified(Qualifier, Spec, Specs)
        }
    ;   { var(Specs0) ; Specs0 = _/_ }
    ->  [unknown(named), data(Specs0)], { Specs = Specs0 }
    ;   { Specs0 = Module:Plain, atom(Module) }
    ->  { inside(Module, Walk, Inner) },
        specs(Inner, Plain, Specs)
    ;   { Specs0 = (Plain0 as Options) }
    ->  specs(Walk, Plain0, Plain), { Specs = (Plain as Options) }
    ;   { ( Specs0 = (_, _) ; Specs0 = [_|_] ), Specs0 =.. [Name|Parts0] }
    ->  foldl(specs(Walk), Parts0, Parts), { Specs =.. [Name|Parts] }
    ;   goal(Walk, named, 0, Specs0, Specs)
    ).

argument_kinds(walk(_, Program, Module, _), Goal, Kinds) :-
    head_key(Goal, Key),
    resolve_predicate(Program, Module:Key, Home, Description),
    (   Home = Owner:_,
        \+ ( program_unit(Program, Owner, _), Description \== unknown ),
        special_kinds(Goal, Special)
    ->  Kinds = Special
    ;   meta_kinds(Description, Home, Goal, Kinds)
    ).

special_kinds(Goal, Kinds) :-
    Goal =.. [Name|Arguments],
    (   memberchk(Name, [assert, asserta, assertz])
    ->  Kinds = [clause(asserted)]
    ;   memberchk(Name, [retract, retractall, clause, predicate_property])
    ->  Kinds = [clause(named)]
    ;   Arguments = [_],
        memberchk(Name, [ dynamic, discontiguous, multifile, table, meta_predicate, public, det,
                          thread_local, volatile, abolish, current_predicate, listing
                        ])
    ->  Kinds = [specs]
    ;   Name == (initialization)
    ->  Kinds = [0]
    ;   Name == call, Arguments = [_|Added]
    ->  length(Added, Extra), Kinds = [Extra]
    ;   Name == (>>), Arguments = [Left, _|Actuals],
        ( subsumes_term(_/_, Left) -> Left = _/Formals ; Formals = Left ),
        is_list(Formals), length(Formals, Bound), length(Actuals, Given),
        Extra is max(0, Given - Bound),
        Kinds = [?, Extra]
    ).

%!  meta_kinds(+Description, +Home, +Goal, -Kinds) is det.
%
%   Kinds are the arguments of the meta_predicate declaration of Goal, or none.

meta_kinds(Description, Home, Goal, Kinds) :-
    (   (   Description = clauses(Meta, _), compound(Meta)
        ;   Description \= clauses(_, _),
            Home = _:Key, current_predicate(system:Key),
            predicate_property(system:Goal, meta_predicate(Meta))
        ;   Description \= clauses(_, _),
            library_meta(Meta), head_key(Meta, Key), Home = _:Key
        ;   Home = system:_,
            predicate_property(system:Goal, meta_predicate(Meta))
        )
    ->  compound_name_arguments(Meta, _, Kinds)
    ;   Kinds = []
    ).

library_meta(aggregate_all(?, 0, -)).
library_meta(time(0)).
library_meta(limit(+, 0)).
library_meta(offset(+, 0)).
library_meta(distinct(?, 0)).
library_meta(call_with_time_limit(+, 0)).
library_meta(assertion(0)).
