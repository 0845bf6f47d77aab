:- module(fuzz_programs, [random_case/3, admissible/2, is_compiled_wrongly/1,
                          has_uncured_clause/2, clause_head/2]).

/** <module> Random programs

A case is case(Setting, Lower, Upper, Queries). Upper is the clauses of the
sound module and Lower those of a module that it imports. settings.pl describes Setting.

A predicate calls earlier ones, and itself only on a smaller first argument.
Each program draws on a few features only, so that each feature is met densely.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(goals).
:- use_module(oracle).
:- use_module(queries).
:- use_module(settings).
:- use_module(templates).
:- use_module(terms).
:- use_module(trial).

:- dynamic support/2.                   % Name, Term

%!  random_case(+Settings, +Seed, -Case) is det.

random_case(Settings, Seed, case(Setting, Lower, Upper, Queries)) :-
    set_random(seed(Seed)),
    repeat,
    forget_clauses,
    abolish_all_tables,
    random_features(Drawn),
    subtract(Drawn, Settings.without, Features),
    random_between(3, 7, Count),
    numlist(1, Count, Indices),
    random_member(Marks, [0.0, 0.3, 0.6]),
    ( memberchk(compiler_faults, Settings.without) -> Shapes = avoided ; Shapes = any ),
    foldl(predicate(Features, Marks, Shapes), Indices, Predicates, [], Callees),
    layout(Features, Predicates, Lower, Upper),
    findall(entry(Head), ( member(Callee, Callees), maybe(0.2), random_entry(Callee, Head) ), Entries),
    ( drops_errors(Predicates) -> MayRaise = false ; MayRaise = true ),
    random_setting(Settings, MayRaise, Entries, Setting),
    \+ has_uncured_clause(Setting, Lower),
    Setting = setting(_, LowerIs, _, _),
    (   LowerIs == plain
    ->  exclude(defined_in(Lower), Callees, Sound)
    ;   Sound = Callees
    ),
    random_queries(Sound, Features, Settings.queries, Queries),
    !.

defined_in(Terms, callee(Name, _, _)) :-
    member(Term, Terms),
    clause_head(Term, Head),
    functor(Head, Name, _).

random_features(Features) :-
    findall(Feature, ( transparent_feature(Feature), maybe(0.16) ), Transparent),
    findall(Feature, opaque_feature(Feature), All),
    random_member(First, All),
    findall(Feature, ( member(Feature, All), ( Feature == First -> true ; maybe(0.08) ) ), Opaque),
    findall(Feature, ( member(Feature-Chance, [compiler_faults-0.1, late_waking-0.3]), maybe(Chance) ), Others),
    weighted([ 20-[[aliasing], Transparent], 20-[Transparent], 25-[Transparent, Opaque],
               12-[[crossing], Transparent], 8-[[crossing], Opaque],
               10-[[builtins, builtins]], 5-[[builtins, builtins], Opaque] ],
             Lists),
    append(Lists, Main),
    append(Main, Others, Features).

% With the flag at `error`, memberchk/2 drops the exception if a later element matches.
drops_errors(Predicates) :-
    sub_term(Goal, Predicates),
    compound(Goal),
    functor(Goal, Name, _),
    memberchk(Name, [memberchk, subtract]).

random_entry(Callee, Head) :-
    general_call(Callee, Goal, _),
    functor(Goal, Name, Arity),
    length(Modes, Arity),
    maplist(random_mode, Modes),
    Head =.. [Name|Modes].

random_mode(Mode) :-
    weighted([25-ground, 40-fresh, 20-linear, 15-any], Mode).

predicate(Features, Marks, Shapes, Index, Terms, Callees, [Callee|Callees]) :-
    findall(Group,
            ( member(Group, Features), ( Group == builtins -> true ; templates(Group, _) ), between(1, 3, _) ),
            Optional),
    usual_groups(Features, Optional, Groups),
    Context = context{groups:Groups, callees:Callees, depth:2, marks:Marks, shapes:Shapes},
    findall(Kind, ( member(Kind, [grammar, single_sided]), memberchk(Kind, Features), between(1, 3, _) ), Special),
    random_member(Kind, [plain, plain, plain, plain, counted, listwise|Special]),
    weighted([12-0, 10-1, 35-2, 30-3, 13-4], Arity),
    atom_concat(p, Index, Name),
    Callee = callee(Name, Kind, Arity),
    clauses(Kind, Callee, Context, Clauses),
    (   memberchk(tabling, Features), Kind == plain, maybe(0.4)
    ->  Terms = [(:- table(Name/Arity))|Clauses]
    ;   Terms = Clauses
    ).

usual_groups([aliasing|_], Optional, [aliasing, aliasing, aliasing, aliasing, aliasing, calls|Optional]) :-
    !.
usual_groups([crossing|_], Optional, [crossing, crossing, unification, unification, aliasing, calls|Optional]) :-
    !.
usual_groups(_, Optional,
             [unification, unification, unification, calls, calls, calls, control, control, tests|Optional]).

clauses(plain, Callee, Context, Clauses) :-
    weighted([45-[_], 40-[_, _], 15-[_, _, _]], Clauses),
    maplist(new_clause(rule(Callee, [], none, Context)), Clauses).
clauses(single_sided, Callee, Context, [First, Last]) :-
    new_clause(guarded_rule(Callee, Context), First),
    new_clause(catch_all_rule(Callee, Context), Last).
clauses(grammar, Callee, Context, Clauses) :-
    random_member(Clauses, [[_], [_, _]]),
    maplist(new_clause(grammar_rule(Callee, Context)), Clauses).
clauses(counted, Callee, Context, Clauses) :-
    recursion(Callee, 0, s(N), N, Context, Clauses).
clauses(listwise, Callee, Context, Clauses) :-
    recursion(Callee, [], [_|Tail], Tail, Context, Clauses).

recursion(Callee, Least, Larger, Smaller, Context, Clauses) :-
    Callee = callee(Name, Kind, Arity),
    new_clause(rule(Callee, [Least], none, Context), Base),
    (   maybe(0.25)
    ->  atom_concat(Name, '_again', Other),
        Partner = callee(Other, Kind, Arity),
        new_clause(rule(Partner, [Same], recursive(Callee, Same, Least), Context), Detour),
        Extra = [Detour]
    ;   Partner = Callee,
        Extra = []
    ),
    new_clause(rule(Callee, [Larger], recursive(Partner, Smaller, Least), Context), Step),
    random_permutation([Base, Step], Own),
    append(Own, Extra, Clauses).

new_clause(Generator, Clause) :-
    repeat,
    copy_term(Generator, Fresh),
    once(call(Fresh, Clause)),
    functor(Generator, _, Last),
    arg(Last, Generator, Context),
    admissible(Context.shapes, Clause),
    !,
    learn_clause(Clause).

random_head(callee(Name, _, Arity), Measure, Head) :-
    length(Arguments, Arity),
    term_variables(Measure, Pool),
    foldl(head_argument, Arguments, Pool, _),
    append(Measure, Arguments, All),
    Head =.. [Name|All].

head_argument(Argument, Pool0, Pool) :-
    (   maybe(0.55)
    ->  Pool = [Argument|Pool0]
    ;   random_term(2, Argument, Pool0, Pool)
    ).

rule(Callee, Measure, Recursion, Context, Clause) :-
    random_head(Callee, Measure, Head),
    body(Head, Recursion, Context, Body),
    (   Body == true
    ->  Clause = Head
    ;   Clause = (Head :- Body)
    ).

guarded_rule(Callee, Context, (Left => Body)) :-
    random_head(Callee, [], Head),
    term_variables(Head, Pool),
    fill($one_of([true, true, $old = $term, var($old), $goal]), Context.put(depth, 0), Guard, Pool, _),
    (   Guard == true
    ->  Left = Head
    ;   Left = (Head, Guard)
    ),
    body(Left, none, Context, Body).

catch_all_rule(callee(Name, _, Arity), Context, (Head => Body)) :-
    functor(Head, Name, Arity),
    body(Head, none, Context, Body).

grammar_rule(Callee, Context, (Left --> Body)) :-
    random_head(Callee, [], Head),
    term_variables(Head, Pool0),
    random_member(Items, [[_], [_, _], [_, _, _]]),
    foldl(goal_from(grammar_body, Context.put(depth, 1)), Items, Pool0, Pool),
    conjunction(Items, Body),
    (   maybe(0.15)
    ->  random_term(1, PushedBack, Pool, _),
        Left = (Head, [PushedBack])
    ;   Left = Head
    ).

body(Head, Recursion, Context, Body) :-
    (   ( atom(Head) ; Context.groups = [aliasing|_] )
    ->  random_between(3, 6, Length)
    ;   weighted([18-0, 22-1, 25-2, 20-3, 15-4], Length)
    ),
    findall(ordinary, between(1, Length, _), Ordinary),
    (   Recursion = recursive(Callee, Smaller, Least)
    ->  Call = recursive(Callee, Smaller),
        weighted([85-[Call], 15-[Call, Call]], Calls),
        Given = (Smaller = Least)
    ;   Calls = [],
        Given = true
    ),
    append(Calls, Ordinary, Unordered),
    random_permutation(Unordered, Middle),
    (   Middle == []
    ->  Ending = []
    ;   Context.groups = [aliasing|_]
    ->  Ending = [cycle, cycle, cycle]
    ;   weighted([25-[], 25-[cycle], 15-[probe], 20-[cycle, probe], 15-[cycle, cycle, probe]], Ending)
    ),
    (   memberchk(compiler_faults, Context.groups)
    ->  weighted([30-[from(faulty_opening)], 70-[]], First),
        weighted([30-[from(faulty_ending)], 70-[]], Last)
    ;   First-Last = []-[]
    ),
    append([First, Middle, Ending, Last], Steps),
    foldl(step(Head, Given, Context), Steps, [], Goals),
    conjunction(Goals, Body).

conjunction([], true) :-
    !.
conjunction([Goal], Goal) :-
    !.
conjunction([Goal|Goals], (Goal, Body)) :-
    conjunction(Goals, Body).

conjuncts(Body) -->
    (   { nonvar(Body), Body = (A, B) }
    ->  conjuncts(A),
        conjuncts(B)
    ;   [Body]
    ).

step(Head, Given, Context, Step, Before, Goals) :-
    term_variables(Head-Before, Oldest),
    reverse(Oldest, Pool),
    conjunction([Given|Before], Prefix),
    step_goal(Step, Context, Prefix, Pool, Goal),
    phrase(conjuncts(Goal), Added),
    (   maybe(Context.marks)            % shows a wrong success even if a later goal fails
    ->  random_member(Mark, [h, i, j, k, l, m]),
        append([Before, Added, [write(Mark)]], Goals)
    ;   append(Before, Added, Goals)
    ).

step_goal(ordinary, Context, Prefix, Pool, Goal) :-
    succeeding(random_goal(Context), Prefix, Pool, Goal).
step_goal(recursive(callee(Name, _, Arity), Smaller), Context, Prefix, Pool, Goal) :-
    succeeding(recursive_call(Name, Arity, Smaller, Context), Prefix, Pool, Goal).
step_goal(from(Group), Context, _, Pool, Goal) :-
    goal_from(Group, Context, Goal, Pool, _).
step_goal(probe, Context, _, Pool, Goal) :-
    goal_from(probes, Context, Goal, Pool, _).
step_goal(cycle, Context, Prefix, Pool, Goal) :-
    (   trial(Prefix, Pool, Values),
        cyclic_equation(Pool, Values, Left, Right)
    ->  goal_from(unifiers, Context.put(_{left:Left, right:Right}), Unify, Pool, _),
        weighted([45-(Unify -> write(y) ; write(n)), 25-(Unify, write(y) ; true), 25-(\+ Unify), 5-Unify], Goal)
    ;   step_goal(probe, Context, Prefix, Pool, Goal)
    ).

recursive_call(Name, Arity, Smaller, Context, Goal, Pool0, Pool) :-
    random_call(callee(Name, plain, Arity), Context, Partial, Pool0, Pool),
    Partial =.. [Name|Arguments],
    Goal =.. [Name, Smaller|Arguments].

succeeding(Generator, Prefix, Pool, Goal) :-
    between(1, 5, Attempt),
    once(call(Generator, Goal, Pool, _)),
    (   Attempt == 5
    ;   trial((Prefix, Goal), [], _)
    ),
    !.

%!  admissible(+Shapes, +Clause) is semidet.
%
%   If Shapes is `avoided`, Clause has none that the compiler gets wrong whoever calls it.

admissible(any, _).
admissible(avoided, Clause) :-
    \+ vacuous_unification(Clause),
    \+ linked_opening(Clause).

vacuous_unification(Clause) :-
    sub_term(Goal, Clause),
    nonvar(Goal),
    Goal = (A = B),
    var(A),
    var(B),
    (   A == B
    ;   member(Side, [A, B]),
        occurrences_of_var(Side, Clause, 1)
    ).

%!  has_uncured_clause(+Setting, +Lower) is semidet.
%
%   A plain file loses a unification, before the pack can see the clause.

has_uncured_clause(setting(_, plain, _, _), Lower) :-
    member(Clause, Lower),
    is_compiled_wrongly(Clause).

%!  is_compiled_wrongly(+Clause) is semidet.

is_compiled_wrongly(Clause) :-
    current_prolog_flag(version, Version),
    Version < 100000,
    linked_opening(Clause).

linked_opening((Head --> Body)) :-
    catch(dcg_translate_rule((Head --> Body), Clause), error(_, _), fail),
    linked_opening(Clause).
linked_opening((Head, Guard => _)) :-
    linked_opening((Head :- Guard)).
linked_opening((Head :- Body)) :-
    moved_unifications(Head, Body, Moved, _),
    loses_unification(Head, Moved).

layout(Features, Predicates, Lower, Upper) :-
    append(Predicates, Generated),
    needed_support(Generated, Support),
    (   memberchk(modules, Features)
    ->  length(Predicates, Count),
        Split is random(Count),
        length(Early, Split),
        append(Early, Late, Predicates),
        append([Support|Early], Lower),
        append(Late, Upper)
    ;   Lower = [],
        append(Support, Generated, Upper)
    ).

% Queries may name same/2.
needed_support(Terms, Support) :-
    findall(Name, ( sub_term(Part, [same|Terms]), callable(Part), named(Part, Name), once(support(Name, _)) ), All),
    sort(All, Names),
    findall(Term, ( support(Name, Term), memberchk(Name, Names) ), Direct),
    (   sub_term(Part, Direct),
        callable(Part),
        named(Part, Missing),
        \+ memberchk(Missing, Names),
        support(Missing, _)
    ->  needed_support([Missing|Names], Support)
    ;   Support = Direct
    ).

named(this_module, attr_unify_hook) :-
    !.
named(Term, Name) :-
    functor(Term, Name, _).

%!  clause_head(+Term, -Head) is det.
%
%   Head is that of the predicate that the clause or declaration Term is about.

clause_head((:- Declaration), Head) :-
    !,
    arg(1, Declaration, Subject),
    (   Subject = Name/Arity
    ->  functor(Head, Name, Arity)
    ;   Head = Subject
    ).
clause_head((Left --> _), Head) :-
    !,
    dcg_translate_rule((Left --> []), (Head :- _)).
clause_head((Head, _ => _), Head) :- !.
clause_head((Head => _), Head) :- !.
clause_head((Head :- _), Head) :- !.
clause_head(Head, Head).

:- prolog_load_context(directory, Folder),
   read_file_to_terms(support, Terms, [relative_to(Folder), extensions([pl])]),
   forall(( member(Term, Terms), clause_head(Term, Head), functor(Head, Name, _) ),
          assertz(support(Name, Term))).
