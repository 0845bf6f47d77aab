:- module(safe_unify_export_runtime, [sound_calls_goal/1]).
:- set_module(base(system)).

/** <module> Sound forms of built-ins, for exported programs

The exporter copies the text of the predicates that a program needs, comments included. They must
never use more than ISO Prolog, and each name starts with `sound_`.
*/

:- public
    sound_univ/2, sound_memberchk/2, sound_phrase_list/1, sound_fact/1, sound_clause/2,
    sound_retract/1, sound_retractall/1, sound_plain_template/1.

% =../2 with the occurs check.
sound_univ(Term, List) :-
    (   nonvar(Term)
    ->  Term =.. Parts,
        unify_with_occurs_check(Parts, List)
    ;   Built =.. List,
        unify_with_occurs_check(Built, Term)
    ).

% memberchk/2 with the occurs check.
sound_memberchk(Element, [First|Others]) :-
    (   unify_with_occurs_check(Element, First)
    ->  true
    ;   sound_memberchk(Element, Others)
    ).

% The test that phrase/3 makes of its lists.
sound_phrase_list(List) :-
    (   ( var(List) ; List == [] ; List = [_|_] )
    ->  true
    ;   throw(error(type_error(list, List), _))
    ).

% A template for format/2 must not hold the directive that calls a goal, which would run unchecked.
sound_plain_template(Template) :-
    (   nonvar(Template), Template = [First|_]
    ->  ( atom(First) -> atom_chars(Atom, Template), atom_codes(Atom, Codes) ; Codes = Template )
    ;   atom_codes(Template, Codes)
    ),
    (   sound_calls_goal(Codes)
    ->  throw(error(permission_error(call, format_directive, Template), _))
    ;   true
    ).

sound_calls_goal([Code|Codes]) :-
    (   Code =:= 0'~
    ->  sound_directive_calls_goal(Codes)
    ;   sound_calls_goal(Codes)
    ).

sound_directive_calls_goal([Code|Codes]) :-
    (   Code =:= 0'@
    ->  true
    ;   Code =:= 96                     % A backquote, before a fill character.
    ->  Codes = [_|Rest],
        sound_directive_calls_goal(Rest)
    ;   ( Code =:= 0'* ; Code >= 0'0, Code =< 0': )
    ->  sound_directive_calls_goal(Codes)
    ;   sound_calls_goal(Codes)
    ).

% Calls a dynamic predicate that holds only facts, with the occurs check.
sound_fact(Goal) :-
    sound_outline(3, Goal, Outline),
    call(Outline),
    unify_with_occurs_check(Outline, Goal).

% clause/2 with the occurs check.
sound_clause(Head, Body) :-
    sound_outline(3, Head, Outline),
    clause(Outline, Found),
    unify_with_occurs_check(Outline-Found, Head-Body).

% Outline is the top of Term with new variables: enough for indexing, and unable to make a cycle.
sound_outline(Depth, Term, Outline) :-
    (   ( var(Term) ; compound(Term), Depth =:= 0 )
    ->  true
    ;   compound(Term), arg(1, Term, _)
    ->  functor(Term, Name, Arity),
        functor(Outline, Name, Arity),
        Below is Depth - 1,
        sound_outline_arguments(Arity, Below, Term, Outline)
    ;   Outline = Term
    ).

sound_outline_arguments(0, _, _, _) :- !.
sound_outline_arguments(Index, Depth, Term, Outline) :-
    arg(Index, Term, Argument),
    arg(Index, Outline, Part),
    sound_outline(Depth, Argument, Part),
    Next is Index - 1,
    sound_outline_arguments(Next, Depth, Term, Outline).

% retract/1 with the occurs check. A ground instance singles out the clause that was found.
sound_retract(Clause) :-
    sound_linear(Clause),
    !,
    retract(Clause).
sound_retract(Clause) :-
    (   Clause = (Head :- Body)
    ->  true
    ;   Head = Clause, Body = true
    ),
    sound_clause(Head, Body),
    \+ \+ ( term_variables(Head-Body, Variables),
            sound_number_variables(Variables, 0),
            ( Body == true -> retract(Head) ; retract((Head :- Body)) )
          ).

sound_number_variables([], _).
sound_number_variables([sound_variable(Number)|Variables], Number) :-
    Next is Number + 1,
    sound_number_variables(Variables, Next).

% retractall/1 with the occurs check.
sound_retractall(Head) :-
    (   sound_linear(Head)
    ->  retractall(Head)
    ;   sound_retract((Head :- _)),
        fail
    ;   true
    ).

% No variable occurs twice in Term, so it makes no cycle with a stored clause.
sound_linear(Term) :-
    term_variables(Term, Variables),
    sound_occurrences([Term], Variables).

sound_occurrences([], _).
sound_occurrences([Term|Terms], Unused) :-
    (   var(Term)
    ->  Unused = [_|Fewer],
        sound_occurrences(Terms, Fewer)
    ;   compound(Term), arg(1, Term, _)
    ->  Term =.. [_|Arguments],
        sound_prepend(Arguments, Terms, All),
        sound_occurrences(All, Unused)
    ;   sound_occurrences(Terms, Unused)
    ).

sound_prepend([], Terms, Terms).
sound_prepend([First|Others], Terms, [First|All]) :-
    sound_prepend(Others, Terms, All).
