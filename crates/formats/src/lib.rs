//! Readers and writers for tables, polynomial text, MIDI and FASTA.
