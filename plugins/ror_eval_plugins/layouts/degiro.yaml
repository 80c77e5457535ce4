# The account statement, in any of seven languages. The amount's column has no header, and trades are sentences.
name: DEGIRO
headers:
  - Time|Tijd|Uhrzeit|Uhrze|Heure|Hora|Ora
  - Product|Produkt|Produit|Producto|Prodotto|Produto
  - ISIN|Code ISIN
  - Description|Omschrijving|Beschreibung|Descripción|Descrizione|Descrição
  - Change|Mutatie|Änderung|Mouvements|Variación|Variazioni|Variazione|Mudança
  - Balance|Saldo|Solde
columns: {at: "#1", security: ["#5", "#4"], kind: "#6", currency: "#8", amount: "#9", value: none, quantity: none}
dates: dmy
deposits: positive
kinds:
  Deposit: transfer
  Withdrawal: transfer
  iDEAL Deposit: transfer
  SOFORT Deposit: transfer
  flatex Deposit: transfer
  flatex Withdrawal: transfer
  Storting: transfer
  Terugstorting: transfer
  iDEAL storting: transfer
  flatex Storting: transfer
  flatex terugstorting: transfer
  Einzahlung: transfer
  Auszahlung: transfer
  flatex Einzahlung: transfer
  SOFORT Einzahlung: transfer
  Soforteinzahlung: transfer
  Dépôt: transfer
  Dépôt flatex: transfer
  Versement de fonds: transfer
  Retrait de fonds: transfer
  Retrait flatex: transfer
  Retrait instantané SEPA: transfer
  Ingreso: transfer
  Retirada: transfer
  Deposito: transfer
  Deposito flatex: transfer
  Deposito Sofort: transfer
  Prelievo: transfer
  Prelievo flatex: transfer
  # These hold money for a while and give it back, so each pair comes to nothing.
  Processed Flatex Withdrawal: transfer
  Buy {quantity} *: buy
  Koop {quantity} *: buy
  Kauf {quantity} *: buy
  Achat {quantity} *: buy
  Compra {quantity} *: buy
  Acquisto {quantity} *: buy
  Sell {quantity} *: sell
  Verkoop {quantity} *: sell
  Verkauf {quantity} *: sell
  Vente {quantity} *: sell
  Venta {quantity} *: sell
  Vendita {quantity} *: sell
  Venda {quantity} *: sell
  "DELISTING: Verkauf {quantity} *": sell
  Dividend: dividend
  Dividende: dividend
  Dividendo: dividend
  Fund Distribution: dividend
  Ausschüttung: dividend
  Flatex Interest*: interest
  Interest: interest
  Rente: interest
  Zinsen: interest
  Zinsen für *: interest
  Intérêts: interest
  Intereses: interest
  Interessi: interest
  Juros: interest
  DEGIRO courtesy: income
  DEGIRO Rebate Promotion: income
  DEGIRO Verrekening Promotie: income
  Money Market fund price change*: income
  Geldmarktfonds Preisänderung*: income
  Variation Fonds Monétaires*: income
  DEGIRO Transaction*: fee
  DEGIRO Transactiekosten*: fee
  DEGIRO Transaktionsgebühr*: fee
  Transaktionsgebühr: fee
  Frais DEGIRO*: fee
  Costes de transacción*: fee
  DEGIRO costi di transazione*: fee
  DEGIRO Commissioni*: fee
  Comissões de transação*: fee
  "*Exchange Connection Fee*": fee
  DEGIRO Aansluitingskosten*: fee
  DEGIRO Anschlussgebühren*: fee
  Einrichtung von Handelsmodalitäten*: fee
  Frais de connexion*: fee
  "*Costi di connessione*": fee
  Custo de Conectividade*: fee
  DEGIRO Corporate Action Kosten: fee
  Gebühr für Kapitalmaßnahme: fee
  SOFORT Zahlungsgebühr: fee
  ADR/GDR *: fee
  Dividend Tax: tax
  Dividendbelasting: tax
  Transactiebelasting*: tax
  Dividendensteuer: tax
  Impôts sur dividende: tax
  Retención del dividendo: tax
  Ritenuta sul dividendo: tax
  Imposta *: tax
  Imposto sobre dividendo: tax
  Stamp Duty*: tax
  "STOCK DIVIDEND: Koop {quantity} *": split
  "PRODUCTWIJZIGING: Koop {quantity} *": split
  "FUSION: Kauf {quantity} *": split
  "FUSIONE: Acquisto {quantity} *": split
  "CAMBIO DI PRODOTTO: Acquisto {quantity} *": split
  "FUSIONE: Vendita {quantity} *": split_out
  "CAMBIO DI PRODOTTO: Vendita {quantity} *": split_out
  "PRODUCTWIJZIGING: Verkoop {quantity} *": split_out
  "FUSION: Verkauf {quantity} *": split_out
  # A reservation is released when its deposit is booked.
  Reservation *: ignore
  Reservering *: ignore
  Reservierung *: ignore
  "*Cash Sweep Transfer": ignore
  Transfer * your Cash Account*: ignore
  Overboeking * uw geldrekening*: ignore
  Überweisung auf Ihr Geldkonto*: ignore
  Auszahlung von Ihrem Geldkonto*: ignore
  Virement * votre Compte Espèces*: ignore
  Transferir * su Cuenta de Efectivo*: ignore
  Trasferisci * tuo conto deposito*: ignore
  Conversione Fondo Comune Monetario*: ignore
  Money Market fund conversion*: ignore
  Conversion Fonds Monétaires*: ignore
  FX Credit: ignore
  FX Debit: ignore
  Valuta Creditering: ignore
  Valuta Debitering: ignore
  Währungswechsel*: ignore
  Opération de change*: ignore
  "* Cambio de Divisa": ignore
  Credito FX: ignore
  Prelievo FX: ignore
  "* de divisa": ignore
