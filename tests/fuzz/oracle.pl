:- module(fuzz_oracle, [oracle_terms/3, sound_clause_terms/1, forget_program/1, with_eager_heads/1,
                        checks_in/2, moved_unifications/4, loses_unification/2]).

/** <module> The oracle: an interpreter with explicit checks

It must never hand a clause of the program to the compiler, whose faults it is there to show.
Each predicate is a stub that calls resolve/2, so built-ins and libraries can call back. These,
with the goals that they delay and the lambdas that library(yall) compiles, run under the flag.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(state).

:- meta_predicate with_eager_heads(0), checks_in(0, -).
:- public learn/1, resolve/2, interpret/2, looked_up/2.
:- dynamic stored/3.                    % Key, Module, Rule

%!  oracle_terms(+Module, +Heads, -Terms) is det.
%
%   Terms are the stubs of the static predicates Heads. Their clauses follow as `:- learn(Clause)`.

oracle_terms(Module, Heads, Terms) :-
    findall((Head :- fuzz_oracle:resolve(Key, Head)), ( member(Head, Heads), key(Module, Head, Key) ), Terms).

key(Module, Head, Key) :-
    functor(Head, Name, Arity),
    atomic_list_concat([Module, Name, Arity], /, Key).

%!  sound_clause_terms(-Terms) is det.
%
%   Terms give a module its own clause/2,3, as the system's ignore the flag.

sound_clause_terms([ (:- redefine_system_predicate(clause(_, _))),
                     (:- redefine_system_predicate(clause(_, _, _))),
                     (clause(Head, Body) :- clause(Head, Body, _)),
                     (clause(Head, Body, Reference) :-
                         context_module(Module),
                         fuzz_oracle:looked_up(Module:Head, Body-Reference)) ]).

looked_up(Qualified, Rest) :-
    strip_module(Qualified, Module, Head),
    (   callable(Head)
    ->  functor(Head, Name, Arity),
        functor(General, Name, Arity)
    ;   General = Head
    ),
    clause(Module:General, Body, Reference),
    unify(Head-Rest, General-(Body-Reference)).

%!  forget_program(+Module) is det.

forget_program(Module) :-
    retractall(stored(_, Module, _)).

% A directive, so that grammar rules and goals expand as they do in the subject.
learn(Term) :-
    prolog_load_context(module, Module),
    expand_term(Term, Expanded),
    forall(( ( is_list(Expanded) -> member(Clause, Expanded) ; Clause = Expanded ),
             Clause \= (:- _) ),
           ( rule(Clause, Module, Head, Rule),
             key(Module, Head, Key),
             assertz(stored(Key, Module, Rule)) )).

rule((Left => Body), Module, Head, matching(Pattern, GuardCode, Code)) :-
    !,
    ( Left = (Head, Guard) -> true ; Left-true = Head-Guard ),
    moved_unifications(Head, Guard, Moved, Rest),
    pattern(Head, Moved, Pattern),
    code(Rest, Module, GuardCode),
    code(Body, Module, Code).
rule((Head :- Body), Module, Head, unifying(Pattern, Code)) :-
    !,
    moved_unifications(Head, Body, Moved, Rest),
    (   loses_unification(Head, Moved),
        current_prolog_flag(version, Version),
        Version < 100000
    ->  pattern(Head, [], Pattern),
        code(Body, Module, Code)
    ;   pattern(Head, Moved, Pattern),
        code(Rest, Module, Code)
    ).
rule(Head, Module, Head, Rule) :-
    rule((Head :- true), Module, Head, Rule).

%!  moved_unifications(+Head, +Body, -Moved, -Rest) is det.
%
%   Moved pairs positions of Head with the terms that Body opens by unifying them with. The language
%   makes these part of the head: no goal wakes between them, and in a guard they only match.

moved_unifications(Head, Body, Moved, Rest) :-
    Head =.. [_|Arguments],
    opening(Body, Rest, Arguments, []-open, Moved-_).

opening(Goal, Rest, Arguments, Moved0-State0, Result) :-
    (   ( State0 == closed ; var(Goal) )
    ->  Rest-Result = Goal-(Moved0-closed)
    ;   Goal = (First, Second)
    ->  Rest = (FirstRest, SecondRest),
        opening(First, FirstRest, Arguments, Moved0-open, Middle),
        opening(Second, SecondRest, Arguments, Middle, Result)
    ;   ( Goal = (Variable = Term) ; Goal = (Term = Variable) ),
        nonvar(Term),
        introduces(Arguments, Position, Variable),
        \+ memberchk(Position-_, Moved0)
    ->  Rest-Result = true-([Position-Term|Moved0]-open)
    ;   ( Goal = (_ = _) ; Goal == true )
    ->  Rest-Result = Goal-(Moved0-open)
    ;   Rest-Result = Goal-(Moved0-closed)
    ).

introduces(Arguments, Position, Variable) :-
    var(Variable),
    nth1(Position, Arguments, Argument),
    contains_var(Variable, Argument),
    !,
    Argument == Variable.

%!  loses_unification(+Head, +Moved) is semidet.
%
%   The compiler of SWI-Prolog 9 drops one of Moved. Unmoved is then the only right order.

loses_unification(Head, Moved) :-
    member(Early-Term, Moved),
    member(Late-_, Moved),
    Early < Late,
    arg(Late, Head, Variable),
    contains_var(Variable, Term),
    !.

% A pattern is Positions-Terms: each term meets the argument at its position. A variable that is
% a whole argument stands for it from the start.
pattern(Head, Moved, Positions-Terms) :-
    Head =.. [_|Arguments],
    foldl(numbered, Arguments, Numbered, 1, _),
    partition(is_named(Arguments), Numbered, Named, Others),
    append(Others, Moved, Pairs),
    keysort(Pairs, Sorted),
    append(Named, Sorted, All),
    pairs_keys_values(All, Positions, Terms).

is_named(Arguments, Position-Variable) :-
    introduces(Arguments, First, Variable),
    First == Position.

numbered(Argument, Position-Argument, Position, Next) :-
    Next is Position + 1.

% Fails if a part of the body is not callable.
code(Goal, Module, call(fuzz_oracle:interpret(Module, Goal))) :-
    var(Goal),
    !.
code(true, _, true) :- !.
code(!, _, cut) :- !.
code(Left = Right, _, unify(Left, Right)) :- !.
code(Goal, Module, Code) :-
    construct(Goal, Code, Parts),
    !,
    maplist(part_code(Module), Parts).
code(Goal, Module, dynamic(Module:Goal)) :-
    dynamic_goal(Goal),
    !.
code(Goal, Module, call(Module:Call)) :-
    callable(Goal),
    (   calling(Goal, Call, Parts)
    ->  maplist(interpreted(Module), Parts)
    ;   Call = Goal
    ).

part_code(Module, Goal-Code) :-
    code(Goal, Module, Code).

interpreted(Module, Goal-(fuzz_oracle:interpret(Module, Goal))).

construct((A, B), and(X, Y), [A-X, B-Y]).
construct((Left ; C), Code, Parts) :-
    (   nonvar(Left), Left = (A -> B)
    ->  Code-Parts = if(X, Y, Z)-[A-X, B-Y, C-Z]
    ;   nonvar(Left), Left = (A *-> B)
    ->  Code-Parts = soft_if(X, Y, Z)-[A-X, B-Y, C-Z]
    ;   Code-Parts = or(X, Z)-[Left-X, C-Z]
    ).
construct((A -> B), if(X, Y, call(fail)), [A-X, B-Y]).
construct((A *-> B), soft_if(X, Y, call(fail)), [A-X, B-Y]).
construct(\+ A, if(X, call(fail), true), [A-X]).

calling(call(A), call(X), [A-X]).
calling(once(A), once(X), [A-X]).
calling(ignore(A), ignore(X), [A-X]).
calling(forall(A, B), forall(X, Y), [A-X, B-Y]).
calling(findall(Template, A, List), findall(Template, X, List), [A-X]).
calling(catch(A, Ball, B), catch(X, Ball, B), [A-X]).     % a catcher's goals wake as the system has it

dynamic_goal(fact(_, _)).
dynamic_goal(item(_, _)).
dynamic_goal(stored_rule(_, _)).

interpret(Module, Goal) :-
    (   nonvar(Goal),
        code(Goal, Module, Code)
    ->  opaque(Code)
    ;   call(Module:Goal)               % raises the error
    ).

opaque(Code) :-
    prolog_current_choice(Choice),
    run(Code, Choice).

run(true, _).
run(cut, Choice) :- prolog_cut_to(Choice).
run(unify(Left, Right), _) :- unify(Left, Right).
run(and(A, B), Choice) :- run(A, Choice), run(B, Choice).
run(or(A, B), Choice) :- ( run(A, Choice) ; run(B, Choice) ).
run(if(A, B, C), Choice) :- ( opaque(A) -> run(B, Choice) ; run(C, Choice) ).
run(soft_if(A, B, C), Choice) :-        % *-> would remove the choice point that a cut in A goes back to
    State = answered(false),
    (   opaque(A), nb_setarg(1, State, true), run(B, Choice)
    ;   State == answered(false), run(C, Choice)
    ).
run(call(Goal), _) :- call(Goal).
run(dynamic(Module:Goal), _) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    prolog_current_choice(Choice),
    clause(Module:Head, Body),
    unify_head(Goal, Head),
    code(Body, Module, Code),
    run(Code, Choice).

resolve(Key, Goal) :-
    prolog_current_choice(Choice),
    (   stored(Key, _, Rule),
        applied(Rule, Goal, Choice)
    ;   once(stored(Key, Module, First)),
        First = matching(_, _, _),
        throw(error(existence_error(matching_rule, Module:Goal), _))
    ).

applied(unifying(Positions-Terms, Code), Goal, Choice) :-
    arguments(Positions, Goal, Arguments),
    unify_head(Arguments, Terms),
    run(Code, Choice).
applied(matching(Positions-Terms, Guard, Code), Goal, Choice) :-
    arguments(Positions, Goal, Arguments),
    raise_early(Arguments, Terms),
    copy_term_nat(Arguments, Plain),    % subsumes_term/2 would wake goals
    subsumes_term(Terms, Plain),
    unify(Terms, Arguments),
    run(Guard, Choice),
    prolog_cut_to(Choice),
    run(Code, Choice).

arguments([], _, []).
arguments([Position|Positions], Goal, [Argument|Arguments]) :-
    arg(Position, Goal, Argument),
    arguments(Positions, Goal, Arguments).

unify_head(Arguments, Terms) :-
    raise_early(Arguments, Terms),
    unify(Arguments, Terms).

% With the flag at `error` only =/2 raises.
unify(Left, Right) :-
    (   current_prolog_flag(occurs_check, true)
    ->  (   unify_with_occurs_check(Left, Right)
        *-> true
        ;   note_check(Left, Right),
            fail
        )
    ;   call(=, Left, Right)
    ).

%!  checks_in(:Goal, -Checks) is semidet.
%
%   Checks is `fired` if a check has made a unification of the program fail in Goal, or else `none`.

checks_in(Goal, Checks) :-
    nb_setval(fuzz_checks, none),
    once(Goal),
    nb_getval(fuzz_checks, Checks),
    nb_setval(fuzz_checks, unwanted).

note_check(Left, Right) :-
    (   nb_current(fuzz_checks, none),
        \+ unifiable(Left, Right, _),
        with_flag(false, unifiable(Left, Right, _))
    ->  nb_setval(fuzz_checks, fired)
    ;   true
    ).

%!  with_eager_heads(:Goal) is semidet.
%
%   While Goal runs, a head raises as soon as one of its parts closes a cycle, as the flag `error` has
%   it. Otherwise it raises only if no part clashes.

:- thread_local eager/0.

with_eager_heads(Goal) :-
    setup_call_cleanup(assertz(eager), once(Goal), retractall(eager)).

raise_early(Arguments, Terms) :-
    (   eager
    ->  copy_term_nat(Terms, Shape),
        copy_term_nat(Arguments-Terms, Left-Right),
        ignore(stepwise(Shape, Left, Right))
    ;   true
    ).

stepwise(Shape, Left, Right) :-
    (   compound(Shape)
    ->  compound_name_arguments(Shape, Name, Shapes),
        same_length(Shapes, Lefts),
        compound_name_arguments(Top, Name, Lefts),
        unify(Left, Top),
        compound_name_arguments(Right, Name, Rights),
        maplist(stepwise, Shapes, Lefts, Rights)
    ;   unify(Left, Right)
    ).
