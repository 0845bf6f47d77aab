:- module(safe_unify_watched_copies,
          [ watched_entry/3,            % +Predicate, ?Context, -Body
            watched_definition/5        % +Variant, +For, +Predicate, +Generated, -Definition
          ]).
:- set_module(base(system)).
:- use_module('../guard/changes').
:- use_module('../guard/copies').
:- use_module('../guard/generated').
:- use_module('../guard/relocation').
:- use_module('../host/candidates').
:- use_module('../host/lists').
:- use_module('../host/openings').
:- use_module('../host/predicates').
:- autoload(library(apply), [foldl/4, foldl/5, include/3, maplist/3, maplist/4]).
:- use_module(fired, [is_users_location/1, new_site/4]).
:- use_module(probes).
:- use_module(watched_goals).

/** <module> The clauses of a watched copy

A head that fails runs no code. So in the variant `linear` each repetition of a variable is a new
variable, and the body begins by unifying the two. That would wake a goal too early if the head had
bound an attributed variable. Such calls must never get there: they run the variant `exact`, with
the heads as written, or `probing` if one of these will fire, which asks before each clause.

Callers use the variant `entry`, which chooses among these.
*/

:- set_prolog_flag(generate_debug_info, false).

:- public would_fire/2, interpret/3.

%!  watched_entry(+Predicate, ?Context, -Body) is det.
%
%   Body runs Predicate under watch for a caller in the module Context.

watched_entry(Predicate, Context, Body) :-
    % A copy from before Predicate had its wrapper may call that.
    general_predicate(Predicate, General),
    reset_generated(flagged(copy(watched(_, _))), General),
    watched_copy(own, entry, Predicate, Generated),
    call_in_context(Generated, Context, Body).

%!  watched_definition(+Variant, +For, +Predicate, +Generated, -Definition) is semidet.
%
%   As the hook definition/4 of generated.pl.

watched_definition(entry, For, Predicate, _, Definition) =>
    depend_on(Predicate),
    (   attribute(Predicate, (dynamic), 1)
    ->  dynamic_entry(For, Predicate, Body),
        Definition = goal(Body)
    ;   is_fact_table(Predicate),
        has_linear_facts(Predicate)
    ->  unwatched_call(Predicate, Body),
        Definition = goal(Body)
    ;   copyable_clauses(Predicate, Clauses),
        (   choice(For, Predicate, Clauses, Choice)
        ->  Definition = goal(Choice)
        ;   variant_clauses(linear, For, Predicate, Clauses, Definition)
        )
    ).
watched_definition(Variant, For, Predicate, _, Definition) =>
    depend_on(Predicate),
    copyable_clauses(Predicate, Clauses),
    variant_clauses(Variant, For, Predicate, Clauses, Definition).

has_linear_facts(Predicate) :-
    attribute(Predicate, number_of_rules, 0),
    general_predicate(Predicate, General),
    without_iso(forall(candidate_clause(General, Fact, _, _), ( ground(Fact) ; is_known_linear(Fact) ))).

% The wrapper of a thread-local predicate may go at any time.
unwatched_call(Predicate, Call) :-
    Predicate = Module:_,
    (   attribute(Predicate, (thread_local), 1)
    ->  Call = Predicate
    ;   as_written_call(Predicate, Module, Call)
    ).

% Without its module, a goal keeps the context of a transparent caller.
variant_goal(For, Predicate, Variant, Goal) :-
    watched_copy(For, Variant, Predicate, _:Goal).

% Fails if the variant `linear` serves every call.
choice(For, Predicate, Clauses, Choice) :-
    findall(Pattern, ( member(_-Rule, Clauses), pattern(Rule, Pattern) ), Patterns),
    Predicate = _:Goal,
    attribute_test(Patterns, Goal, Test),
    findall(Equation, ( member(_-Rule, Clauses), head_equation(Rule, Equation) ), Equations),
    maplist(variant_goal(For, Predicate), [probing, exact, linear], [Probing, Exact, Linear]),
    Choice = (   Test
             ->  ( safe_unify_watched_copies:would_fire(Goal, Equations) -> Probing ; Exact )
             ;   Linear
             ).

would_fire(Goal, Equations) :-
    member(Equation, Equations),
    equation_sides(Equation, Goal, Left, Right),
    is_only_cyclic(Left, Right),
    !.

% Test succeeds if Term has an attributed variable where one of Patterns has no variable.
attribute_test(Patterns, Term, Test) :-
    compound(Term),
    findall(Index-Parts,
            ( arg(Index, Term, _),
              findall(Part, ( member(Pattern, Patterns), arg(Index, Pattern, Part), nonvar(Part) ),
                      Parts),
              Parts \== []
            ),
            [First|Others]),
    argument_tests(Others, First, Term, Test).

argument_tests(Others, Index-Parts, Term, Test) :-
    arg(Index, Term, Argument),
    (   inner_test(Parts, Name)
    ->  Inner =.. [Name, Argument],
        Own = ( var(Argument) -> attvar(Argument) ; safe_unify_watched_copies:Inner )
    ;   Own = ( var(Argument), attvar(Argument) )
    ),
    (   Others = [Next|More]
    ->  Test = ( Own -> true ; Rest ),
        argument_tests(More, Next, Term, Rest)
    ;   Test = Own
    ).

% A predicate, since only a head takes a term apart without a check.
inner_test(Parts, Name) :-
    findall(Functor/Arity,
            ( member(Part, Parts), compound(Part), compound_name_arity(Part, Functor, Arity) ),
            All),
    sort(All, Functors),
    findall(Top-Test,
            ( member(Functor/Arity, Functors),
              compound_name_arity(Top, Functor, Arity),
              include(subsumes_term(Top), Parts, Alike),
              attribute_test(Alike, Top, Test)
            ),
            Cases),
    Cases \== [],
    variant_sha1(Cases, Hash),
    atom_concat('has attribute ', Hash, Name),
    with_mutex(safe_unify_watched_copies, define_test(Name, Cases)).

define_test(Name, Cases) :-
    (   current_predicate(Name/1)
    ->  true
    ;   outside_source(forall(( member(Top-Test, Cases), Head =.. [Name, Top] ),
                              assertz((Head :- Test))))
    ).

opening((_ => Body), Opening, Rest) => Opening = [], Rest = Body.
opening(Rule, Opening, Rest) => Rule =.. [_, Head, Body], moved_goals(Head, Body, Opening, Rest).

% What a call is unified with before any goal wakes. Fails unless a variable repeats in that.
head_equation(Rule, equation(Head, Arguments, Terms)) :-
    Rule = (Head :- _),
    opening(Rule, Opening, _),
    maplist(opening_sides(Head), Opening, Arguments, Terms),
    \+ is_known_linear(Head-Terms).

opening_sides(Head, Goal, Argument, Term) :-
    moved_goal(Head, Goal, _, Argument, Term).

equation_sides(equation(Head, Arguments, Terms), Goal, Left, Right) :-
    (   Terms == []
    ->  Left = Goal, Right = Head
    ;   Left = [Goal|Arguments], Right = [Head|Terms]
    ).

% What the variant `linear` binds before its checks.
pattern(Rule, Pattern) :-
    head_equation(Rule, equation(Head, Arguments, Terms)),
    linear_term(Head-Terms, Pattern-Linear, []-_, _-[]),
    Arguments = Linear.

variant_clauses(Variant, For, Predicate, Clauses, clauses(Watched)) :-
    foldl(clause_variant(Variant, For, Predicate), Clauses, Watched, []).

clause_variant(Variant, For, Predicate, Location-Rule, Watched, Tail) :-
    Rule =.. [Neck, Head, Body],
    head_indicator(Predicate, Indicator),
    (   ( For == own ; is_users_location(Location) )
    ->  From = clause(Indicator, Location, Body)
    ;   From = for(For)
    ),
    opening(Rule, Opening, Rest),
    Remainder =.. [Neck, Head, Rest],
    relocated_clauses([Location-Remainder], Predicate, watched_link(From), [_-Relocated]),
    arg(2, Relocated, Moved),
    (   Neck == (:-),
        Variant == linear
    ->  linear_term(Head, Linear, []-Pairs, Seen-[]),
        head_steps(From, Pairs, Steps, Later),
        linear_opening(Opening, From, Head, Seen, Goals, Later),
        checked(Steps, Linear-Goals, Moved, After),
        opened_body(Linear, Goals, After, Checked),
        Watched = [Location-(Linear :- Checked)|Tail]
    ;   ( Neck == (=>) -> Same = Moved ; opened_body(Head, Opening, Moved, Same) ),
        Own =.. [Neck, Head, Same],
        (   Variant == probing,
            head_equation(Rule, Equation)
        ->  general_predicate(Predicate, _:Call),
            head_site(From, Site),
            equation_sides(Equation, Call, Left, Right),
            Probe = (Call :- safe_unify_probes:probe(Site, Left, Right)),
            Watched = [Location-Probe, Location-Own|Tail]
        ;   Watched = [Location-Own|Tail]
        )
    ).

head_site(for(Site), Site).
head_site(clause(Indicator, Location, _), Site) :-
    new_site(Indicator, Location, head, Site).

% A step is step(Site, Left, Right), for the repetitions in the head or in one moved goal.
head_steps(From, Pairs, Steps, Later) :-
    (   Pairs == []
    ->  Steps = Later
    ;   head_site(From, Site),
        sides(Pairs, Left, Right),
        Steps = [step(Site, Left, Right)|Later]
    ).

linear_opening([], _, _, _, [], []).
linear_opening([Goal|Opening], From, Head, Seen0, [Argument = Linear|Goals], Steps) :-
    moved_goal(Head, Goal, _, Argument, Term),
    linear_term(Term, Linear, Seen0-Pairs, Seen-[]),
    (   Pairs == []
    ->  Steps = Later
    ;   link_site(From, Goal, Site),
        sides(Pairs, Left, Right),
        Steps = [step(Site, Left, Right)|Later]
    ),
    linear_opening(Opening, From, Head, Seen, Goals, Later).

% One unification for all pairs: no goal may wake, and no cycle counts, if another pair clashes.
checked([], _, Body, Checked) =>
    Checked = Body.
checked(Steps, Linear, Body, Checked) =>
    maplist(step_pair, Steps, Pairs),
    in_order_of_binding(Linear, Pairs, Ordered),
    sides(Ordered, Left, Right),
    (   Steps = [step(Site, _, _)]
    ->  watched_unification(Site, Left, Right, Check)
    ;   Check = ( Left = Right *-> true ; safe_unify_probes:probe_steps(Steps, Left, Right) )
    ),
    ( Body == true -> Checked = Check ; Checked = (Check, Body) ).

step_pair(step(_, Left, Right), Left-Right).

% Goals wake in the order of their bindings, and a moved unification runs at the place of its argument.
% A variable that first occurs as a whole argument has its value before all that.
in_order_of_binding(Head-Moved, Pairs, Ordered) :-
    Head =.. [_|Arguments],
    maplist(with_moved_term(Moved), Arguments, Terms),
    maplist(arg(2), Pairs, Repeats),
    include(is_first_occurrence(Repeats), Arguments, Given),
    term_variables(Given-Terms, Occurrences),
    copy_term(Occurrences-Pairs, Groups-Equations),
    maplist(unify_pair, Equations),
    repetitions(Occurrences, Groups, Ordered).

is_first_occurrence(Repeats, Argument) :-
    var(Argument),
    \+ \+ unify_with_occurs_check(Argument, f(Repeats)).

with_moved_term(Moved, Argument, Argument-Terms) :-
    include(is_moved_to(Argument), Moved, Terms).

is_moved_to(Argument, Own = _) :-
    Own == Argument.

unify_pair(Same-Same).

repetitions([], [], []).
repetitions([Occurrence|Occurrences], [Group|Groups], Pairs) :-
    (   var(Group)
    ->  Group = first(Occurrence),
        Pairs = Others
    ;   Group = first(First),
        Pairs = [First-Occurrence|Others]
    ),
    repetitions(Occurrences, Groups, Others).

sides([Left-Right], Left, Right) :- !.
sides([Left-Right|Pairs], (Left, Lefts), (Right, Rights)) :-
    sides(Pairs, Lefts, Rights).

linear_term(Term, Linear, Seen0-Pairs0, State) :-
    (   ground(Term)
    ->  Linear = Term,
        State = Seen0-Pairs0
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments0),
        foldl(linear_term, Arguments0, Arguments, Seen0-Pairs0, State),
        compound_name_arguments(Linear, Name, Arguments)
    ;   member(Earlier, Seen0),
        Earlier == Term
    ->  Pairs0 = [Term-Linear|Pairs],
        State = Seen0-Pairs
    ;   Linear = Term,
        State = [Term|Seen0]-Pairs0
    ).

% The copy of a dynamic predicate serves until that changes. Calls then read the clauses one by one,
% until that has cost as much as a new copy.
dynamic_entry(For, Predicate, Body) :-
    attribute(Predicate, transparent, 0),
    attribute(Predicate, ssu, 0),
    Predicate = _:Head,
    general_predicate(Predicate, General),
    attribute_goal(General, number_of_rules, 0, OnlyFacts),
    linearity_test(Head, Linear),
    unwatched_call(Predicate, AsWritten),
    head_indicator(Predicate, Indicator),
    ( For == own -> new_site(Indicator, none, head, Site) ; Site = For ),
    format(atom(Key), 'safe_unify ~k', [Indicator]),
    Uncopied = (   OnlyFacts, Linear
               ->  AsWritten
               ;   safe_unify_watched_copies:interpret(Key, Site, Predicate)
               ),
    (   has_earned_copy(Key, Predicate),
        attribute(Predicate, last_modified_generation, Generation),
        dynamic_copy(For, Predicate, AsWritten, Copy)
    ->  attribute_goal(General, last_modified_generation, Generation, Unchanged),
        Body = ( Unchanged, \+ current_transaction(_) -> Copy ; Uncopied )
    ;   Body = Uncopied
    ).

dynamic_copy(For, Predicate, AsWritten, Copy) :-
    (   has_linear_facts(Predicate)
    ->  Copy = AsWritten
    ;   copyable_clauses(Predicate, Clauses),
        (   choice(For, Predicate, Clauses, Copy)
        ->  true
        ;   variant_goal(For, Predicate, linear, Copy)
        )
    ).

% Key counts the calls that have read clauses, and is -1 when they have earned a copy.
has_earned_copy(Key, Predicate) :-
    attribute(Predicate, (thread_local), 0),
    \+ attribute(Predicate, incremental, 1),
    get_flag(Key, Calls),
    (   Calls < 0
    ->  true
    ;   attribute(Predicate, number_of_clauses, Count),
        Count =< 100
    ).

count_call(Key, Predicate) :-
    get_flag(Key, Before),
    Calls is max(Before, 0)+1,
    (   Calls /\ 255 =:= 0,
        attribute(Predicate, (thread_local), 0),
        attribute(Predicate, number_of_clauses, Count),
        Calls > 500+50*Count
    ->  set_flag(Key, -1),
        general_predicate(Predicate, General),
        reset_generated(flagged(copy(watched(_, _))), General)
    ;   set_flag(Key, Calls)
    ).

interpret(Key, Site, Predicate) :-
    count_call(Key, Predicate),
    Predicate = Module:Goal,
    prolog_current_choice(Choice),
    candidate_clause(Predicate, Head, Body, Reference),
    (   Goal = Head
    *-> true
    ;   is_only_cyclic(Goal, Head),
        clause_site(Reference, Predicate, Site, Own),
        probe(Own, Goal, Head)
    ),
    (   Body == true
    ->  true
    ;   clause_site(Reference, Predicate, Site, Own),
        watched_body(Body, Own, Module, prolog_cut_to(Choice), Watched)
    ->  call(Watched)
    ;   call(Module:Body)
    ).

clause_site(Reference, Predicate, Caller, Site) :-
    (   clause_property(Reference, file(File)),
        clause_property(Reference, line_count(Line)),
        is_users_location(File:Line)
    ->  head_indicator(Predicate, Indicator),
        new_site(Indicator, File:Line, head, Site)
    ;   Site = Caller
    ).
