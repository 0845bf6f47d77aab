:- module(safe_unify_sound_files,
          [ start_sound_file/2,         % +File, +Options
            adopt_sound_file/2,         % +File, +Options
            is_loading_sound_file/1,    % ?File
            is_sound_file/1,            % ?File
            has_ended/1,                % +File
            has_clauses_again/2,        % +File, -Predicate
            file_mode/2,                % +File, -Mode
            note_thread_local/1,        % +Head
            catch_up/1,                 % +File
            finish_sound_file/1,        % +File
            renew_sound_file/1,         % +File
            finish_plain_file/1         % +File
          ]).
:- set_module(base(system)).
:- use_module('../fast/entry').
:- use_module('../fast/generated').
:- use_module('../host/predicates').
:- use_module(registry).
:- use_module(validity).

/** <module> Which predicates of a file are sound, while it loads and afterwards
*/

:- set_prolog_flag(generate_debug_info, false).

%   loading(?File, ?Settings, ?Entries)
%   earlier(?Head, ?Module, ?File, ?Count): so many clauses came before the directive.
%   noted(?Head, ?Module, ?File): the sound part of File has defined this predicate.
%   looked_at(?File, ?Count): catch_up/1 has seen so many predicates.
:- thread_local loading/3, earlier/4, noted/3, looked_at/2.
:- volatile loading/3, earlier/4, noted/3, looked_at/2.

%   sound_file(?File, ?LoadCount)
%   sound_part(?Head, ?Module, ?File)
:- dynamic sound_file/2, sound_part/3.

:- public note_clause/2, catch_up/0.

%!  start_sound_file(+File, +Options) is det.
%
%   The rest of File, which is being loaded, is sound. Options add to those given earlier.

start_sound_file(File, Options) :-
    (   loading(File, _, _)
    ->  true
    ;   file_predicates(File, Predicates),
        forall(( '$member'(Module:Head, Predicates),
                 attribute(Module:Head, number_of_clauses, Count),
                 Count > 0
               ),
               assertz(earlier(Head, Module, File, Count)))
    ),
    add_options(File, Options).

%!  adopt_sound_file(+File, +Options) is det.
%
%   All of File, which has been loaded, is sound.

adopt_sound_file(File, Options) :-
    add_options(File, Options),
    finish_sound_file(File).

add_options(File, Options) :-
    (   retract(loading(File, Settings0, Entries0))
    ->  true
    ;   Settings0 = settings(true, run),
        Entries0 = []
    ),
    apply_options(Options, Settings0, Settings),
    findall(Entry, '$member'(entry(Entry), Options), Entries, Entries0),
    assertz(loading(File, Settings, Entries)),
    (   Settings == Settings0
    ->  true
    ;   retractall(looked_at(File, _))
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

%!  is_loading_sound_file(?File) is semidet.

is_loading_sound_file(File) :-
    loading(File, _, _),
    !.

%!  is_sound_file(?File) is semidet.

is_sound_file(File) :-
    sound_file(File, _),
    !.

%!  has_ended(+File) is semidet.
%
%   The latest load of File was sound, and is over.

has_ended(File) :-
    '$source_file_property'(File, load_count, Count),
    sound_file(File, Count).

%!  has_clauses_again(+File, -Predicate) is nondet.
%
%   File, which is being reloaded, has defined the static or dynamic Predicate soundly once more.

has_clauses_again(File, Module:Head) :-
    noted(Head, Module, File).

%!  file_mode(+File, -Mode) is semidet.
%
%   Mode is the value of the flag that File, which is being loaded, stands in for.

file_mode(File, Mode) :-
    loading(File, settings(Mode, _), _).

% The system has compiled Clause for File. An expansion may call it before the next term is read.
note_clause(File, Clause) :-
    (   loading(File, Settings, _)
    ->  '$current_source_module'(Module),
        clause_predicate(Clause, Module, Predicate),
        doubt_growing(File, Predicate),
        note_predicate(File, Predicate, Settings)
    ;   \+ is_generated_source(File),
        has_proofs
    ->  '$current_source_module'(Module),
        clause_predicate(Clause, Module, Predicate),
        doubt_growing(File, Predicate)
    ;   true
    ).

note_predicate(File, Module:Head, Settings) :-
    (   noted(Head, Module, File)
    ->  true
    ;   assertz(noted(Head, Module, File)),
        make_sound(Module:Head, Settings)
    ).

%!  note_thread_local(+Head) is det.
%
%   The system does not count a thread-local predicate without clauses as part of its file.
note_thread_local(Qualified) :-
    (   is_loading_sound_file(_),
        source_being_loaded(File),
        loading(File, Settings, _)
    ->  strip_module(Qualified, Module, Head),
        clause_predicate(Head, Module, Predicate),
        note_predicate(File, Predicate, Settings)
    ;   true
    ).

%!  catch_up(+File) is det.
%
%   Makes the predicates so far sound, also those that are only declared, for a directive to call.

catch_up(File) :-
    loading(File, Settings, _),
    !,
    '$source_file_predicates'(File, All),
    length(All, Count),
    (   retract(looked_at(File, Seen))
    ->  true
    ;   Seen = 0
    ),
    assertz(looked_at(File, Count)),
    NewCount is max(0, Count-Seen),
    length(New, NewCount),
    '$append'(New, _, All),
    !,
    forall(( '$member'(Given, New),
             strip_module(user:Given, Module, Head),
             \+ is_earlier(File, Module:Head)
           ),
           make_sound(Module:Head, Settings)).
catch_up(_).

% A directive of a .qlf file, which may have been moved since it was made.
catch_up :-
    forall(source_being_loaded(File),
           ( retractall(looked_at(File, _)), catch_up(File) )),
    check_proofs_if_changed.

is_earlier(File, Module:Head) :-
    earlier(Head, Module, File, Count),
    attribute(Module:Head, number_of_clauses, Now),
    Now =< Count.

%!  finish_sound_file(+File) is det.
%
%   Makes all the predicates of File sound with the final options, and plans the entries.

finish_sound_file(File) :-
    (   loading(File, Settings, Entries)
    ->  file_predicates(File, All),
        findall(Predicate, is_sound_part(File, All, Predicate), Sound),
        '$source_file_property'(File, load_count, Count),
        forall(( '$member'(Predicate, Sound), \+ is_up_to_date(Count, File, Predicate, Settings) ),
               make_sound(Predicate, Settings)),
        forget_loading(File),
        replace_parts(File, Sound),
        assertz(sound_file(File, Count)),
        note_optimisation(File),
        settle(File),
        check_proofs,
        forall(expected_call(Entries, File, Predicate, Instances),
               plan_entry(Predicate, Instances))
    ;   true
    ).

% In a first load, a declaration takes effect at once and renews the wrapper.
is_up_to_date(1, File, Module:Head, Settings) :-
    noted(Head, Module, File),
    sound_predicate(Head, Module, _, Settings, _).

is_sound_part(File, All, Predicate) :-
    '$member'(Predicate, All),
    \+ is_earlier(File, Predicate).
is_sound_part(File, _, Module:Head) :-
    noted(Head, Module, File),
    attribute(Module:Head, (thread_local), 1),
    \+ '$source_file'(Module:Head, File).

forget_loading(File) :-
    retractall(loading(File, _, _)),
    retractall(earlier(_, _, File, _)),
    retractall(noted(_, _, File)),
    retractall(looked_at(File, _)).

note_optimisation(File) :-
    retractall(optimised_file(File)),
    (   current_prolog_flag(optimise, true)
    ->  assertz(optimised_file(File))
    ;   true
    ).

% A multifile predicate may have clauses in another sound file.
replace_parts(File, Predicates) :-
    retractall(sound_file(File, _)),
    findall(Module:Head, retract(sound_part(Head, Module, File)), Old),
    forall('$member'(Module:Head, Predicates), assertz(sound_part(Head, Module, File))),
    forall(( '$member'(Module:Head, Old), \+ sound_part(Head, Module, _) ),
           make_unsound(Module:Head)).

% Calls whose shape is known now. Others are planned when they are first made.
expected_call(Entries, File, Module:Head, Instances) :-
    '$member'(Entry, Entries),
    (   Entry = Module:Pattern
    ->  true
    ;   Pattern = Entry
    ),
    Pattern =.. [Name|Instances],
    length(Instances, Arity),
    functor(Head, Name, Arity),
    (   sound_part(Head, Module, File)
    ->  true
    ;   print_message(warning, safe_unify(no_such_entry(Name/Arity, File))),
        fail
    ).
expected_call(_, File, Module:Name, []) :-
    % Beyond this size, planning what may never be called would double the time to load.
    '$source_file_property'(File, number_of_clauses, Count),
    Count =< 1000,
    sound_part(Name, Module, File),
    atom(Name),
    (   module_property(Module, file(_))
    ->  attribute(Module:Name, exported, 1)
    ;   true
    ).

%!  renew_sound_file(+File) is det.
%
%   Restores the wrappers that the predicates of File have lost.

renew_sound_file(File) :-
    forall(( sound_part(Head, Module, File), sound_predicate(Head, Module, _, Settings, _) ),
           make_sound(Module:Head, Settings)),
    check_proofs.

%!  finish_plain_file(+File) is det.
%
%   File has been loaded without the directive, or unloaded. Its own predicates are ordinary, but
%   one that it shares with a sound file stays sound.

finish_plain_file(File) :-
    file_predicates(File, Predicates),
    forall(( '$member'(Module:Head, Predicates),
             sound_predicate(Head, Module, _, Settings, _)
           ),
           take_over(Module:Head, File, Settings)),
    replace_parts(File, []),
    settle(File),
    (   '$source_file_property'(File, load_count, 1),
        source_file_property(File, module(Library)),
        module_property(Library, class(library))
    ->  check_proofs_if_changed
    ;   check_proofs
    ).

take_over(Module:Head, File, Settings) :-
    (   attribute(Module:Head, (multifile), 0),
        attribute(Module:Head, (dynamic), 0),
        catch(without_iso(nth_clause(Module:Head, _, Reference)), error(_, _), fail),
        '$get_clause_attribute'(Reference, owner, File)
    ->  retractall(sound_part(Head, Module, _)),
        make_unsound(Module:Head)
    ;   make_sound(Module:Head, Settings)
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(no_such_entry(Indicator, File))) -->
    [ 'safe_unify: the entry ~q is not defined in the sound part of ~w.'-[Indicator, File] ].
