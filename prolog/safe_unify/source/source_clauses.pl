:- module(safe_unify_source_clauses,
          [ source_clause/6,            % +Term, +Positions, +Module, -Owner, -Clause, -Positions
            directive_clause/4,         % +Goal, +Head, -Clause, -Positions
            rule_head/2,              % +Clause, -Head
            head_key/2,                 % +Head, -Name/Arity
            closure_goal/3,              % +Closure, +Arguments, -Goal
            linear_head/4,              % +Head, +Variables, -Linear, -Pairs
            path_span/4,                % +Path, +Positions, -From, -To
            path_subterm/3              % +Path, +Term, -Subterm
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4, foldl/5]).
:- use_module(library(error), [must_be/2]).
:- use_module(library(lists), [append/3, nth1/3]).
:- use_module(library(occurs), [contains_var/2]).

/** <module> From source terms to the clauses that the analysis reads

Does the expansions that are part of the language (grammar rules, guards, functions on dicts) and
keeps subterm positions in step. Expansion hooks are other people's code, and must never run here.
*/

%!  source_clause(+Term, +Positions0, +Module, -Owner, -Clause, -Positions) is det.
%
%   Term, read in Module, adds Clause to a predicate of module Owner. Clause is `Head :- Body`,
%   `Head => Body` or `?=>(Head, Body)`, with an unqualified head.
%
%   @error as the compiler would raise, if Term is no clause.

source_clause(Term, Positions0, Module, Owner, Clause, Positions) :-
    must_be(callable, Term),
    plain_positions(Positions0, Positions1),
    rule(Term, Positions1, Neck, Head0, HeadPosition, Body0, BodyPosition0),
    (   Neck = inside(Inner)
    ->  source_clause(Head0, HeadPosition, Inner, Owner, Clause, Positions)
    ;   head_owner(Head0, Module, Owner, Head1),
        must_be(callable, Head1),
        (   has_function(Head1-Body0)
        ->  expand_functions(Head1, Body0, BodyPosition0, Head, Body, BodyPosition)
        ;   Head = Head1, Body = Body0, BodyPosition = BodyPosition0
        ),
        Clause =.. [Neck, Head, Body],
        around(Positions1, [HeadPosition, BodyPosition], Positions)
    ).

rule(Module:Inner, P, Neck, Head, HeadP, _, _), atom(Module) =>
    Neck = inside(Module), Head = Inner,
    argument_position(P, 2, HeadP).
rule(Rule, P0, Neck, Head, HeadP, Body, BodyP), grammar_rule(Rule) =>
    (   dcg_translate_rule(Rule, P0, Clause, P1)
    ->  true
    ;   dcg_translate_rule(Rule, Clause),
        P1 = P0
    ),
    (   has_pushback(Rule)
    ->  % The translation leaves the body's position where the first conjunct of the new body is.
        argument_position(P1, 1, Left),
        argument_position(P1, 2, Right),
        argument_position(Left, 1, NonTerminal),
        argument_position(Left, 2, Pushback),
        around(Right, [Right, Pushback], Both),
        around(P1, [NonTerminal, Both], P)
    ;   P = P1
    ),
    rule(Clause, P, Neck, Head, HeadP, Body, BodyP).
rule((Left => Right), P, Neck, Head, HeadP, Body, BodyP) =>
    argument_position(P, 1, LeftP),
    argument_position(P, 2, RightP),
    (   subsumes_term((_, _), Left)
    ->  Left = (Head, Guard), Neck = (?=>), Body = (Guard, !, Right),
        argument_position(LeftP, 1, HeadP),
        argument_position(LeftP, 2, GuardP),
        around(RightP, [_, RightP], AfterGuard),
        around(P, [GuardP, AfterGuard], BodyP)
    ;   Neck = (=>), Head = Left, Body = Right, HeadP = LeftP, BodyP = RightP
    ).
rule((Left :- Right), P, Neck, Head, HeadP, Body, BodyP) =>
    Neck = (:-), Body = Right,
    method_head(Left, Head),
    argument_position(P, 1, HeadP),
    argument_position(P, 2, BodyP).
rule(Fact, P, Neck, Head, HeadP, Body, BodyP) =>
    Neck = (:-), Body = true, HeadP = P, BodyP = P,
    method_head(Fact, Head).

grammar_rule((_ --> _)).
grammar_rule(==>(_, _)) :-
    current_op(1200, xfx, system:(==>)).

has_pushback(Rule) :-
    subsumes_term((_, _ --> _), Rule).

% Dict.name(Arguments) := Value defines name(Arguments, Dict, Value).
method_head(Call := Value, Head), function(Call, Dict, Method), compound(Method) =>
    compound_name_arguments(Method, Name, Arguments),
    append(Arguments, [Dict, Value], All),
    Head =.. [Name|All].
method_head(Written, Head) =>
    Head = Written.

head_owner(Module:Inner, _, Owner, Head), atom(Module) => head_owner(Inner, Module, Owner, Head).
head_owner(Inner, Module, Owner, Head) => Owner = Module, Head = Inner.

%!  directive_clause(+Goal, +Head, -Clause, -Positions) is det.
%
%   Clause is `Head :- Goal`, so that a directive can be analysed like a rule.

directive_clause(Goal, Head, Clause, Positions) :-
    source_clause((Head :- Goal), _, user, _, Clause, Positions).

%!  rule_head(+Clause, -Head) is det.

rule_head(Clause, Head) :-
    arg(1, Clause, Head).

%!  head_key(+Head, -Indicator) is det.

head_key(Head, Name/Arity) :-
    functor(Head, Name, Arity, _).

%!  closure_goal(+Closure, +Arguments, -Goal) is semidet.
%
%   Goal is what call/N makes of Closure and Arguments. Fails unless Closure is callable.

closure_goal(Module:Closure, Extra, Goal) =>
    atom(Module),
    Goal = Module:Inner,
    closure_goal(Closure, Extra, Inner).
closure_goal(Closure, Extra, Goal), atom(Closure) =>
    Goal =.. [Closure|Extra].
closure_goal(Closure, Extra, Goal) =>
    compound(Closure),
    compound_name_arguments(Closure, Name, Given),
    append(Given, Extra, All),
    Goal =.. [Name|All].

%!  linear_head(+Head, +Variables, -Linear, -Pairs) is det.
%
%   Linear is Head with a new variable for each repetition of one of Variables. Pairs lists
%   Variable-New.

linear_head(Head, Variables, Linear, Pairs) :-
    linear_term(Head, Linear, Variables-[]-Pairs, _-_-[]).

linear_term(Term, Linear, State0, State) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments0),
        foldl(linear_term, Arguments0, Arguments, State0, State),
        compound_name_arguments(Linear, Name, Arguments)
    ;   State0 = Variables-Seen-Pairs0,
        var(Term),
        contains_var(Term, Variables)
    ->  (   contains_var(Term, Seen)
        ->  Pairs0 = [Term-Linear|Pairs],
            State = Variables-Seen-Pairs
        ;   Linear = Term,
            State = Variables-[Term|Seen]-Pairs0
        )
    ;   Linear = Term,
        State = State0
    ).

function(Term, Dict, Method) :-
    compound(Term),
    compound_name_arity(Term, '.', 2),
    arg(1, Term, Dict),
    arg(2, Term, Method).

has_function(Term) :-
    compound(Term),
    compound_name_arity(Term, Name, Arity),
    (   Name == '.', Arity == 2
    ->  true
    ;   has_function(1, Arity, Term)
    ).

has_function(Index, Arity, Term) :-
    arg(Index, Term, Argument),
    (   Index == Arity
    ->  has_function(Argument)
    ;   has_function(Argument)
    ->  true
    ;   Next is Index + 1,
        has_function(Next, Arity, Term)
    ).

% Functions in a head are evaluated after the body, and those in a goal before that goal.
expand_functions(Head0, Body0, P0, Head, Body, P) :-
    expand_goal_functions(Body0, P0, Body1, P1),
    replace_functions(Head0, Head, Evaluations, []),
    foldl(after, Evaluations, Body1-P1, Body-P).

after(Evaluation, Goal-P0, (Goal, Evaluation)-P) :-
    around(P0, [P0, _], P).

expand_goal_functions(Goal0, P0, Goal, P) :-
    (   compound(Goal0),
        compound_name_arguments(Goal0, Name, Arguments0),
        length(Arguments0, Arity),
        current_predicate(system:Name/Arity),
        predicate_property(system:Goal0, meta_predicate(Meta))
    ->  compound_name_arguments(Meta, _, Kinds),
        argument_positions(P0, Arguments0, Positions0),
        expand_arguments(Kinds, Arguments0, Positions0, Arguments, Positions, Evaluations, []),
        compound_name_arguments(Goal1, Name, Arguments),
        around(P0, Positions, P1)
    ;   replace_functions(Goal0, Goal1, Evaluations, []),
        P1 = P0
    ),
    before(Evaluations, Goal1, P1, Goal, P).

expand_arguments([], [], [], [], []) --> [].
expand_arguments([Kind|Kinds], [A0|As0], [P0|Ps0], [A|As], [P|Ps]) -->
    (   { Kind == 0 }
    ->  { expand_goal_functions(A0, P0, A, P) }
    ;   replace_functions(A0, A),
        { P = P0 }
    ),
    expand_arguments(Kinds, As0, Ps0, As, Ps).

before([], Goal, P, Goal, P).
before([Evaluation|Evaluations], Goal0, P0, (Evaluation, Goal), P) :-
    before(Evaluations, Goal0, P0, Goal, P1),
    around(P0, [_, P1], P).

replace_functions(Term0, Term, Evaluations0, Evaluations) :-
    (   compound(Term0)
    ->  compound_name_arguments(Term0, Name, Arguments0),
        foldl(replace_functions, Arguments0, Arguments, Evaluations0, Evaluations1),
        (   Name == '.', Arguments = [Dict, Method]
        ->  compound_name_arguments(Evaluation, '.', [Dict, Method, Term]),
            Evaluations1 = [Evaluation|Evaluations]
        ;   compound_name_arguments(Term, Name, Arguments),
            Evaluations1 = Evaluations
        )
    ;   Term = Term0,
        Evaluations0 = Evaluations
    ).

% An unknown position is a variable.
plain_positions(parentheses_term_position(_, _, Inner), P) => plain_positions(Inner, P).
plain_positions(P0, P) => P = P0.

argument_position(P0, Index, Argument) :-
    plain_positions(P0, P),
    (   nonvar(P),
        P = term_position(_, _, _, _, Arguments),
        is_list(Arguments),
        nth1(Index, Arguments, Found)
    ->  Argument = Found
    ;   true
    ).

argument_positions(P, Arguments, Positions) :-
    foldl(next_position(P), Arguments, Positions, 1, _).

next_position(P, _, Position, Index, Next) :-
    argument_position(P, Index, Position),
    Next is Index + 1.

around(P, Arguments, term_position(From, To, From, From, Arguments)) :-
    ignore(span(P, From, To)).

span(P, From, To) :-
    nonvar(P),
    arg(1, P, From), integer(From),
    arg(2, P, To), integer(To).

%!  path_span(+Path, +Positions, -From, -To) is semidet.
%
%   From-To is the text of the subterm at Path or, if an expansion made that, the text around it.

path_span(Path, Positions, From, To) :-
    (   Path = [Index|Rest],
        argument_position(Positions, Index, Argument),
        path_span(Rest, Argument, From, To)
    ->  true
    ;   span(Positions, From, To),
        From < To
    ).

%!  path_subterm(+Path, +Term, -Subterm) is semidet.

path_subterm([], Term, Term).
path_subterm([Index|Path], Term, Subterm) :-
    compound(Term),
    arg(Index, Term, Argument),
    path_subterm(Path, Argument, Subterm).
