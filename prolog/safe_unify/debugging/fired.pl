:- module(safe_unify_fired,
          [ new_site/4,                 % +Predicate, +Location, +Part, -Site
            goal_site/5,                % +Predicate, +Location, +Body, +Goal, -Site
            fire/3,                     % +Site, @Left, @Right
            fired_places/1,             % -Places
            is_users_module/1,          % +Module
            is_users_location/1         % +Location
          ]).
:- set_module(base(system)).
:- use_module('../guard/generated', [undisturbed/1]).
:- use_module('../host/decompile', [clause_call/3]).
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module(frames, [frame_indicator/2, is_own_predicate/1]).
:- use_module(names, [original_indicator/2]).
:- autoload(library(aggregate), [aggregate_all/3]).
:- autoload(library(apply), [maplist/3]).
:- autoload(excerpts, [excerpt//2, named_text/4, shown_path/2]).
:- autoload(source_places, [source_place/4]).

/** <module> The places where a check has fired

A *site* is an atom that names a part of a clause: its `head`, or `goal(Name/Arity, Number)` for the
Number-th term with that name in its body. Reporting one must never raise an error in the program.
*/

:- set_prolog_flag(generate_debug_info, false).

%   site(?Site, ?Predicate, ?Location, ?Part): Predicate is `none` for a directive.
%   fired(?Site, ?Place), in the order of their first firing.
:- dynamic site/4, fired/2, is_reported/1.
:- volatile site/4, fired/2, is_reported/1.

max_callers(5).

%!  is_users_module(+Module) is semidet.
%!  is_users_location(+Location) is semidet.

is_users_module(Module) :-
    module_property(Module, class(Class)),
    memberchk(Class, [user, test, library]),
    \+ ( module_property(Module, file(File)), is_system_library(File) ),
    \+ is_own_predicate(Module:_),
    Module \== safe_unify,
    Module \== '$sound'.

is_users_location(File:_) :-
    \+ is_system_library(File).

%!  new_site(+Predicate, +Location, +Part, -Site) is det.
%!  goal_site(+Predicate, +Location, +Body, +Goal, -Site) is det.
%
%   Goal is a part of Body.

new_site(Predicate, Location, Part, Site) :-
    variant_sha1(site(Predicate, Location, Part), Site),
    (   site(Site, _, _, _)
    ->  true
    ;   assertz(site(Site, Predicate, Location, Part))
    ).

goal_site(Predicate, Location, Body, Goal, Site) :-
    functor(Goal, Name, Arity, _),
    count_before([Body], Goal, Name/Arity, 1, Number),
    new_site(Predicate, Location, goal(Name/Arity, Number), Site).

count_before([], _, _, Count, Count).
count_before([Term|Terms], Goal, Name/Arity, Count0, Count) :-
    (   same_term(Term, Goal)
    ->  Count = Count0
    ;   compound(Term)
    ->  compound_name_arguments(Term, Own, Arguments),
        ( Own == Name, length(Arguments, Arity) -> Count1 is Count0+1 ; Count1 = Count0 ),
        append(Arguments, Terms, Next),
        count_before(Next, Goal, Name/Arity, Count1, Count)
    ;   count_before(Terms, Goal, Name/Arity, Count0, Count)
    ).

%!  fire(+Site, @Left, @Right) is det.
%
%   Counts a check that has kept Left and Right apart, and reports the first at each Site.

fire(Site, Left, Right) :-
    flag(Site, Count, Count+1),
    (   \+ is_reported(Site)
    ->  prolog_current_frame(Frame),
        Report = catch(outside_source(report(Site, Left, Right, Frame)), error(_, _), true),
        % A transaction may be undone, and then the next firing is reported again.
        ( undisturbed(Report) -> true ; ignore(Report) )
    ;   true
    ).

report(Site, Left, Right, Frame) :-
    once(site(Site, Predicate, Location, Part)),
    place(Predicate, Location, Part, Place0),
    term_texts(Left, Right, Terms),
    max_callers(Most),
    callers(Frame, 5000, Most, Predicate-Location, Callers),
    (   Part = goal(Within, _), \+ memberchk(Within, [(=)/2, (\=)/2])
    ->  put_dict(within, Place0, Within, Place1)
    ;   Place1 = Place0
    ),
    put_dict(_{terms:Terms, callers:Callers}, Place1, Place),
    (   with_mutex(safe_unify_fired,
                   ( \+ is_reported(Site), assertz(is_reported(Site)) ))
    ->  assertz(fired(Site, Place)),
        print_message(warning, safe_unify(fired(Place)))
    ;   true
    ).

place(Predicate, Location, Part, Place) :-
    (   Predicate = Module:Plain
    ->  ( Module == user -> Shown = Plain ; Shown = Predicate )
    ;   Module = user, Shown = '<directive>'/0
    ),
    source_place(Module, Location, Part, Found),
    put_dict(predicate, Found, Shown, Place).

% Only what is shown gets a name, however large the terms are.
term_texts(Left, Right, Texts) :-
    copy_term_nat([Left, Right], Copies),
    maplist(abbreviated(8), Copies, Terms),
    term_variables(Terms, Variables),
    variable_names(Variables, 0, Names),
    maplist(term_text(Names), Terms, Texts).

abbreviated(Depth, Term, Short) :-
    (   \+ compound(Term)
    ->  Short = Term
    ;   ( Depth =:= 0 ; Depth < 5, ground(Term), \+ is_flat(Term) )
    ->  Short = '...'
    ;   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        abbreviated(Depth, dict(Tag, Pairs), Short)
    ;   compound_name_arguments(Term, Name, All),
        (   length(First, 8), append(First, [_, _|_], All)
        ->  append(First, ['...'], Shown)
        ;   Shown = All
        ),
        Below is Depth-1,
        maplist(abbreviated(Below), Shown, Arguments),
        compound_name_arguments(Short, Name, Arguments)
    ).

is_flat(Term) :-
    \+ ( arg(_, Term, Argument), compound(Argument) ).

variable_names([], _, []).
variable_names([Variable|Variables], Number, [Name = Variable|Names]) :-
    format(atom(Name), '~W', ['$VAR'(Number), [numbervars(true)]]),
    Next is Number+1,
    variable_names(Variables, Next, Names).

term_text(Names, Term, Text) :-
    named_text(Term, Names, [priority(699)], Whole),
    (   sub_string(Whole, 0, 200, After, Start), After > 0
    ->  string_concat(Start, " ...", Text)
    ;   Text = Whole
    ).

% Frames of one clause in a row count once.
callers(Frame, Limit, Wanted, Previous, Callers) :-
    (   Limit > 0,
        Wanted > 0,
        prolog_frame_attribute(Frame, parent, Parent)
    ->  Left is Limit-1,
        (   users_clause(Parent, Predicate, Location, Reference),
            Predicate-Location \== Previous
        ->  call_part(Frame, Reference, Part),
            place(Predicate, Location, Part, Caller),
            Callers = [Caller|Others],
            Fewer is Wanted-1,
            callers(Parent, Left, Fewer, Predicate-Location, Others)
        ;   callers(Parent, Left, Wanted, Previous, Callers)
        )
    ;   Callers = []
    ).

users_clause(Frame, Module:Plain, File:Line, Reference) :-
    frame_indicator(Frame, Indicator),
    original(Indicator, Module:Plain),
    is_users_module(Module),
    prolog_frame_attribute(Frame, clause, Reference),
    clause_attribute(Reference, file, File),
    clause_attribute(Reference, line_count, Line),
    Line > 0.

original(Indicator, Module:Plain) :-
    (   original_indicator(Indicator, Original)
    ->  strip_module(user:Original, Module, Plain)
    ;   Indicator = Module:Plain
    ).

call_part(Child, Reference, Part) :-
    (   prolog_frame_attribute(Child, pc, Position),
        clause_call(Reference, Position, Called),
        original(Called, _:Plain)
    ->  aggregate_all(count,
                      ( clause_call(Reference, Earlier, Other),
                        Earlier =< Position,
                        original(Other, _:Plain)
                      ),
                      Number),
        Part = goal(Plain, Number)
    ;   Part = head
    ).

%!  fired_places(-Places:list(dict)) is det.
%
%   Places have the keys of source_place/4, and `predicate`, `count`, `terms` (two strings),
%   `callers` (places) and, for a check inside a goal, `within`.

fired_places(Places) :-
    findall(Place,
            ( fired(Site, First), flag(Site, Count, Count), put_dict(count, First, Count, Place) ),
            Places).

:- multifile prolog:message//1.

prolog:message(safe_unify(fired(Place))) -->
    { _{terms:[Left, Right], callers:Callers, source:Source} :< Place },
    fired_place(Place), [ ': only a cyclic term unifies these' ],
    ( { Source == "" } -> [] ; [ nl ], excerpt(Place, error) ),
    [ nl, '       = one term:  ~w'-[Left], nl, '       = the other: ~w'-[Right] ],
    caller_lines(Callers).
prolog:message(safe_unify(fired_count(Place))) -->
    { get_dict(count, Place, Count) },
    fired_place(Place),
    ( { Count =:= 1 } -> [ ', once' ] ; [ ', ~D times'-[Count] ] ).

fired_place(Place) -->
    { _{file:File, line:Line, column:Column, predicate:Predicate} :< Place,
      shown_path(File, Path)
    },
    [ ansi(bold, '~w:~d:~d:', [Path, Line, Column]), ' ', ansi(error, 'check fired', []),
      ' in ~q'-[Predicate]
    ],
    ( { get_dict(within, Place, Within) } -> [ ', inside ~q'-[Within] ] ; [] ).

caller_lines([]) --> [].
caller_lines([Caller|Callers]) -->
    { _{file:File, line:Line, predicate:Predicate} :< Caller, shown_path(File, Path) },
    [ nl, '       = called from ~q at ~w:~d'-[Predicate, Path, Line] ],
    caller_lines(Callers).
