:- module(safe_unify_compiler_faults,
          [ compile_faithfully/2,       % +Clause, :Compile
            may_split_variable/1,       % +Clause
            without_split/2             % +Clause, -Cured
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(openings).

/** <module> Clauses that SWI-Prolog compiles wrongly

Before version 10, of two unifications that are moved into the head, one is dropped if its variable
occurs in the other. In all versions, an unbound variable that stands twice in a last call may be
passed as two. The test for that may flag a clause that is compiled well. Neither must ever miss one.
Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate compile_faithfully(+, 0).
:- public share/1.

%!  compile_faithfully(+Clause, :Compile) is semidet.
%
%   Runs Compile, which compiles Clause, so that no unification is dropped. If Compile is
%   `call(Closure, Clause, ...)`, Clause may be replaced there.

% No flag keeps the unifications of a guard out of the head.
compile_faithfully(Clause, Module:Compile) :-
    current_prolog_flag(version, Version),
    Version < 100000,
    strip_module(Clause, _, ?=>(Left, Body)),
    Compile =.. [call, Closure, _|Others],
    drops_unification(Clause),
    !,
    strip_module(Left, _, Head),
    unlinked(Body, Head, [], true, Unlinked),
    ( Clause = Home:_ -> Cured = Home: ?=>(Left, Unlinked) ; Cured = ?=>(Left, Unlinked) ),
    Faithful =.. [call, Closure, Cured|Others],
    once(Module:Faithful).
compile_faithfully(Clause, Compile) :-
    (   current_prolog_flag(version, Version),
        Version < 100000,
        drops_unification(Clause),
        current_prolog_flag(optimise_unify, true)
    ->  setup_call_cleanup(set_prolog_flag(optimise_unify, false),
                           once(Compile),
                           set_prolog_flag(optimise_unify, true))
    ;   once(Compile)
    ).

% A term that is moved gets new variables for the later arguments in it. They are compared after the
% opening, which is what a repeat in such a head means.
unlinked(((First, Second), Rest), Head, Moved, Tests, Goals) =>
    unlinked((First, Second, Rest), Head, Moved, Tests, Goals).
unlinked((true, Rest), Head, Moved, Tests, Goals) =>
    unlinked(Rest, Head, Moved, Tests, Goals).
unlinked((Left = Right, Rest), Head, Moved, Tests, Goals) =>
    (   member(Variable-Term, [Left-Right, Right-Left]),
        var(Variable),
        nonvar(Term),
        \+ is_among(Variable, Moved),
        after_first_use(Head, Variable, Later)
    ->  term_variables(Term, Variables),
        renamed(Variables, Later, Names, Tests, MoreTests),
        copy_term_nat(Variables-Term, Names-Own),
        Goals = (Variable = Own, Others),
        unlinked(Rest, Head, [Variable|Moved], MoreTests, Others)
    ;   Goals = (Left = Right, Others),
        unlinked(Rest, Head, Moved, Tests, Others)
    ).
unlinked(Rest, _, _, Tests, Goals) =>
    Goals = (Tests, Rest).

% Variable first occurs as a whole argument, which those of Later follow.
after_first_use(Head, Variable, Later) :-
    Head =.. [_|Arguments],
    append(Earlier, [Argument|Later], Arguments),
    Argument == Variable,
    !,
    term_variables(Earlier, Variables),
    \+ is_among(Variable, Variables).

renamed([], _, [], Tests, Tests).
renamed([Variable|Variables], Later, [Name|Names], Tests, All) :-
    (   is_among(Variable, Later)
    ->  More = (Name == Variable, Tests)
    ;   Name = Variable,
        More = Tests
    ),
    renamed(Variables, Later, Names, More, All).

drops_unification(Clause) :-
    rule_parts(Clause, Head, Body),
    moved_goals(Head, Body, Moved, _),
    Moved = [_, _|_],
    member(First, Moved),
    moved_goal(Head, First, Earlier, _, Term),
    term_variables(Term, Variables),
    member(Second, Moved),
    moved_goal(Head, Second, Later, Argument, _),
    Later > Earlier,
    is_among(Argument, Variables),
    !.

position(Term, Variable, Position) :-
    compound(Term),
    arg(Position, Term, Argument),
    Argument == Variable.

rule_parts(_:Clause, Head, Body) => rule_parts(Clause, Head, Body).
rule_parts(Rule, Head, Body), compound(Rule), compound_name_arguments(Rule, Neck, [Left, Goals]),
        memberchk(Neck, [:-, =>, ?=>]) =>
    strip_module(Left, _, Head),
    Body = Goals.
rule_parts(_, _, _) => fail.

is_among(Variable, Variables) :-
    member(Other, Variables),
    Other == Variable,
    !.

%!  may_split_variable(+Clause) is semidet.
%!  without_split(+Clause, -Cured) is det.
%
%   Cured passes such a variable to another goal first, which makes it one for good.

may_split_variable(Clause) :-
    rule_parts(Clause, Head, Body),
    cured(Body, Head, [], Cured),
    Cured \== Body.

without_split(Clause, Cured) :-
    Clause =.. [Neck, Head, Body],
    cured(Body, Head, [], Goals),
    Cured =.. [Neck, Head, Goals].

% Passed holds the calls that have certainly run.
cured(Goal, _, _, Cured), var(Goal) => Cured = Goal.
cured((First, Last), Head, Passed, Cured) =>
    Cured = (First, Goals),
    (   is_real_call(First)
    ->  cured(Last, Head, [First|Passed], Goals)
    ;   cured(Last, Head, Passed, Goals)
    ).
cured((Left ; Right), Head, Passed, Cured) =>
    Cured = (First ; Second),
    cured(Left, Head, Passed, First),
    cured(Right, Head, Passed, Second).
cured((If -> Then), Head, Passed, Cured) => Cured = (If -> Goals), cured(Then, Head, Passed, Goals).
cured((If *-> Then), Head, Passed, Cured) => Cured = (If *-> Goals), cured(Then, Head, Passed, Goals).
cured(Module:Goal, Head, Passed, Cured), atom(Module) =>
    Cured = Module:Goals,
    cured(Goal, Head, Passed, Goals).
cured(Goal, Head, Passed, Cured), compound(Goal), \+ ( arg(_, Goal, Argument), compound(Argument) ) =>
    term_variables(Goal, Variables),
    shared(Variables, Goal, Head, Passed, Cured).
cured(Goal, _, _, Cured) =>
    Cured = Goal.

shared([], Goal, _, _, Goal).
shared([Variable|Variables], Goal, Head, Passed, Cured) :-
    (   position(Goal, Variable, First),
        position(Goal, Variable, Second),
        Second > First,
        \+ ( position(Head, Variable, Slot), position(Goal, Variable, Place), Place > Slot,
             \+ ( position(Head, Variable, Other), Other < Slot ) ),
        \+ is_passed(Variable, Head, Passed)
    ->  Cured = (safe_unify_compiler_faults:share(Variable), Rest)
    ;   Cured = Rest
    ),
    shared(Variables, Goal, Head, Passed, Rest).

is_passed(Variable, Head, Passed) :-
    (   Term = Passed
    ;   compound(Head),
        arg(_, Head, Term),
        compound(Term)
    ),
    term_variables(Term, Variables),
    is_among(Variable, Variables).

% The compiler turns control constructs and most small built-ins into instructions.
is_real_call(Qualified) :-
    strip_module(Qualified, _, Goal),
    compound(Goal),
    compound_name_arity(Goal, Name, _),
    \+ memberchk(Name, [ ',', ;, '|', ->, *->, \+, $, @, :, =, ==, \==, var, nonvar, atom, atomic, number,
                         integer, float, rational, string, compound, callable, arg
                       ]).

share(_).
