format: jb-book
root: book/intro
parts:
  - caption: Start here
    chapters:
      - file: book/findings
      - file: book/methods
  - caption: The five works
    chapters:
      - file: book/ouaro2017
      - file: book/bame2008
      - file: book/elhia2014
      - file: book/elhajji2019
      - file: book/lozi_elaydi
      - file: book/comparison
  - caption: Your own work
    chapters:
      - file: book/own_model
      - file: book/model_to_data
      - file: book/sbml
      - file: book/adding_a_paper
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/bibliography
