format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: book/theory
      - file: book/geometry
      - file: book/laws
      - file: book/test
      - file: book/simulations
      - file: book/ecg
      - file: book/fpca
      - file: book/replication
  - caption: Our extensions
    numbered: 1
    chapters:
      - file: book/adaptive
      - file: book/where
      - file: book/groups
      - file: book/anova-method
      - file: book/structure
      - file: book/skew
      - file: book/case
      - file: book/more-laws
      - file: book/related
  - caption: Use it on your data
    numbered: 1
    chapters:
      - file: book/quickstart
      - file: book/your-study
      - file: book/anova
      - file: book/case-study
      - file: book/answer
      - file: book/choosing
      - file: book/designs
      - file: book/planning
      - file: book/files
      - file: book/reference
  - caption: Try it
    numbered: 1
    chapters:
      - file: book/explorer
      - file: book/playground
  - caption: Appendices
    numbered: 1
    chapters:
      - file: book/power-suite
      - file: book/speed
      - file: book/glossary
      - file: book/notation
      - file: book/paper-map
      - file: book/package
      - file: book/bibliography
