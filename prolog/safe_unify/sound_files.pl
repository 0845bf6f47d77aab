:- module(safe_unify_sound_files,
          [ start_sound_file/2,         % +File, +Options
            is_loading_sound_file/1,    % ?File
            is_sound_file/1,            % +File
            file_mode/2,                % +File, -Mode
            note_clause/2,              % +File, +Clause
            catch_up/1,                 % +File
            finish_sound_file/1,        % +File
            release_file/1,             % +File
            restore_wrappers/1,         % +File
            forget_unfinished/1         % +File
          ]).
:- use_module(registry).
:- use_module(entry).
:- use_module(generated).
:- use_module(validity).

/** <module> Which predicates of a file are sound, while it loads and afterwards
*/

%   loading(?File, ?FirstLine, ?Settings, ?Entries)
%   latest(?File, ?Predicate): the predicate of the last clause, which is not wrapped yet.
:- thread_local loading/4, latest/2.
:- volatile loading/4, latest/2.

%   sound_file(?File, ?Predicates)
:- dynamic sound_file/2.

:- public set_file_flag/1.

%!  start_sound_file(+File, +Options) is det.
%
%   The rest of File, which is being loaded, is sound. Options add to those given earlier.

start_sound_file(File, Options) :-
    (   retract(loading(File, Line, Settings0, Entries0))
    ->  true
    ;   current_line(File, Line),
        Settings0 = settings(true, run),
        Entries0 = []
    ),
    apply_options(Options, Settings0, Settings),
    findall(Entry, '$member'(entry(Entry), Options), Entries, Entries0),
    assertz(loading(File, Line, Settings, Entries)).

current_line(File, Line) :-
    (   source_location(File, Known)
    ->  Line = Known
    ;   Line = 0
    ).

apply_options(Options, settings(Mode0, Purpose0), settings(Mode, Purpose)) :-
    option_value(on_cycle, Options, [fail-true, error-error], Mode0, Mode),
    option_value(audit, Options, [false-run, true-audit], Purpose0, Purpose).

option_value(Name, Options, Meanings, Default, Meaning) :-
    Option =.. [Name, Value],
    (   memberchk(Option, Options)
    ->  memberchk(Value-Meaning, Meanings)
    ;   Meaning = Default
    ).

% Stands for the directive set_prolog_flag(occurs_check, Value). A sound file stays sound.
set_file_flag(Value) :-
    (   atom(Value),
        memberchk(Value-Options, [true-[on_cycle(fail)], error-[on_cycle(error)], false-[]])
    ->  forall(( prolog_load_context(source, File), is_loading_sound_file(File) ),
               start_sound_file(File, Options))
    ;   set_prolog_flag(occurs_check, Value)
    ).

%!  is_loading_sound_file(?File) is semidet.

is_loading_sound_file(File) :-
    loading(File, _, _, _),
    !.

%!  is_sound_file(+File) is semidet.

is_sound_file(File) :-
    sound_file(File, _).

%!  file_mode(+File, -Mode) is semidet.
%
%   Mode is the value of the flag that File, which is being loaded, stands in for.

file_mode(File, Mode) :-
    loading(File, _, settings(Mode, _), _).

%!  note_clause(+File, +Clause) is det.
%
%   Clause is about to be compiled, so the predicate before it may be complete.

note_clause(File, Clause) :-
    '$current_source_module'(Module),
    (   clause_predicate(Clause, Module, Predicate),
        \+ latest(File, Predicate)
    ->  catch_up(File),
        assertz(latest(File, Predicate))
    ;   true
    ).

clause_predicate(Module:Clause, _, Predicate) =>
    atom(Module),
    clause_predicate(Clause, Module, Predicate).
clause_predicate((Head :- _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate((Head => _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate((Head, _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate((Head --> _), Module0, Predicate) =>
    clause_predicate(Head, Module0, Module:Name/Arity0),
    Arity is Arity0+2,
    Predicate = Module:Name/Arity.
clause_predicate(Head, Module, Predicate) =>
    callable(Head),
    functor(Head, Name, Arity, _),
    Predicate = Module:Name/Arity.

%!  catch_up(+File) is det.
%
%   Makes the predicate of the last clause sound, so that a directive may call it, and so that
%   a load that is cut short leaves nothing unsound.

catch_up(File) :-
    (   retract(latest(File, Module:Name/Arity)),
        loading(File, _, Settings, _),
        functor(Head, Name, Arity),
        '$c_current_predicate'(_, Module:Head)
    ->  make_sound(Module:Head, Settings)
    ;   true
    ).

%!  finish_sound_file(+File) is det.
%
%   Makes all the predicates sound, those that expansions added too, and plans the entries.

finish_sound_file(File) :-
    (   loading(File, Line, Settings, Entries)
    ->  findall(Predicate, sound_part(File, Line, Predicate), Predicates),
        forall('$member'(Predicate, Predicates), make_sound(Predicate, Settings)),
        forget_unfinished(File),
        replace_predicates(File, Predicates),
        note_optimisation(File),
        check_proofs,
        forall(expected_call(Entries, Predicates, Predicate, Instances),
               plan_entry(Predicate, Instances))
    ;   true
    ).

sound_part(File, FirstLine, Module:Head) :-
    '$source_file_predicates'(File, Predicates),
    '$member'(Qualified, Predicates),
    strip_module(user:Qualified, Module, Head),
    \+ is_defined_before(Module:Head, File, FirstLine).

is_defined_before(Predicate, File, FirstLine) :-
    FirstLine > 0,
    Predicate = Module:Head,
    \+ sound_predicate(Head, Module, _, _, _),
    '$get_predicate_attribute'(Predicate, number_of_clauses, Count),
    Count > 0,
    forall(nth_clause(Predicate, _, Reference),
           (   clause_property(Reference, file(File)),
               clause_property(Reference, line_count(Line)),
               Line < FirstLine
           )).

note_optimisation(File) :-
    retractall(optimised_file(File)),
    (   current_prolog_flag(optimise, true)
    ->  assertz(optimised_file(File))
    ;   true
    ).

replace_predicates(File, Predicates) :-
    (   retract(sound_file(File, Old))
    ->  indicators(Old, OldSet),
        indicators(Predicates, NewSet),
        '$expand':ord_subtract(OldSet, NewSet, Gone),
        forall('$member'(Indicator, Gone), release(Indicator))
    ;   true
    ),
    (   Predicates == []
    ->  true
    ;   assertz(sound_file(File, Predicates))
    ).

indicators(Predicates, Set) :-
    findall(Module:Name/Arity,
            ( '$member'(Module:Head, Predicates), functor(Head, Name, Arity) ),
            Indicators),
    sort(Indicators, Set).

% A multifile predicate may have clauses in another sound file.
release(Module:Name/Arity) :-
    functor(Head, Name, Arity),
    (   '$get_predicate_attribute'(Module:Head, (multifile), 1),
        sound_file(_, Predicates),
        memberchk(Module:Head, Predicates)
    ->  true
    ;   make_unsound(Module:Head)
    ).

% Calls whose shape is known now. Others are planned when they are first made.
expected_call(Entries, Predicates, Module:Head, Instances) :-
    '$member'(Entry, Entries),
    (   Entry = Module:Pattern
    ->  true
    ;   Pattern = Entry
    ),
    Pattern =.. [Name|Instances],
    length(Instances, Arity),
    functor(Head, Name, Arity),
    (   memberchk(Module:Head, Predicates)
    ->  true
    ;   print_message(warning, safe_unify(no_such_entry(Name/Arity))),
        fail
    ).
expected_call(_, Predicates, Module:Name, []) :-
    '$member'(Module:Name, Predicates),
    atom(Name),
    (   module_property(Module, file(_))
    ->  '$get_predicate_attribute'(Module:Name, exported, 1)
    ;   true
    ).

%!  release_file(+File) is det.
%
%   File has been loaded without the directive, so its predicates are ordinary again.

release_file(File) :-
    (   sound_file(File, _)
    ->  replace_predicates(File, []),
        check_proofs
    ;   true
    ).

%!  restore_wrappers(+File) is det.
%
%   File is not sound, but may have added to a predicate that is.

restore_wrappers(File) :-
    forall(( sound_part(File, 0, Module:Head),
             sound_predicate(Head, Module, _, Settings, _)
           ),
           make_sound(Module:Head, Settings)).

%!  forget_unfinished(+File) is det.

forget_unfinished(File) :-
    retractall(loading(File, _, _, _)),
    retractall(latest(File, _)).

:- multifile prolog:message//1.

prolog:message(safe_unify(no_such_entry(Indicator))) -->
    [ 'safe_unify: the entry ~q is not defined in this file.'-[Indicator] ].
