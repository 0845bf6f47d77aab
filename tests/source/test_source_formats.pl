:- module(test_source_formats, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../support/process_support').

% Source files as people save them load soundly, with the text and lines of a plain load.

lines(Directive, [ Directive,
                   "name('caf\u00e9').",
                   "wrap(X, f(X))."
                 ]).

%   saved(?Name, ?OpenOptions, ?FirstLines, ?Newline, ?End)
saved(utf8_with_mark, [encoding(utf8), bom(true)], [], "\n", "\n").
saved(utf16_little,   [encoding(utf16le), bom(true)], [], "\r\n", "\r\n").
saved(utf16_big,      [encoding(utf16be), bom(true)], [], "\n", "\n").
saved(latin1,         [encoding(iso_latin_1)], [":- encoding(iso_latin_1)."], "\n", "\n").
saved(crlf,           [encoding(utf8)], [":- encoding(utf8)."], "\r\n", "\r\n").
saved(script,         [encoding(utf8)], ["#!/usr/bin/env swipl", ":- encoding(utf8)."], "\n", "\n").
saved(no_newline,     [encoding(utf8)], [":- encoding(utf8)."], "\n", "").

way(plain, "% plain", load_files).
way(directive, ":- use_module(library(safe_unify)), sound_unification.", load_files).
way(unedited, "% unedited", load_sound).

outcome(Format, Way, outcome(Name, Line, Verdict)) :-
    once(saved(Format, Options, First, Newline, End)),
    once(way(Way, Directive, Load)),
    lines(Directive, Own),
    append(First, Own, Lines),
    atomic_list_concat(Lines, Newline, Text),
    atomic_list_concat([Format, Way], '_', Module),
    in_temporary_directory(
        Directory,
        ( directory_file_path(Directory, 'saved file.pl', File),
          setup_call_cleanup(open(File, write, Out, [newline(posix)|Options]),
                             format(Out, '~w~w', [Text, End]),
                             close(Out)),
          call(Load, Module:File, [])
        )),
    Module:name(Name),
    predicate_property(Module:wrap(_, _), line_count(Absolute)),
    length(First, Skipped),
    Line is Absolute-Skipped,
    (   Module:wrap(X, X)
    ->  Verdict = cyclic
    ;   Verdict = finite
    ).

:- begin_tests(source_formats).

test(plain, [forall(saved(Format, _, _, _, _)), Outcome == outcome('caf\u00e9', 3, cyclic)]) :-
    outcome(Format, plain, Outcome).

test(sound, [ forall(( saved(Format, _, _, _, _), member(Way, [directive, unedited]) )),
              Outcome == outcome('caf\u00e9', 3, finite)
            ]) :-
    outcome(Format, Way, Outcome).

:- end_tests(source_formats).
