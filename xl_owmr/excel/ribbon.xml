<?xml version="1.0" encoding="UTF-8"?>
<!-- A button's tag is the macro that it runs. The add-in's copy has no getVisible. -->
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="owmrTab" label="OWMR" getVisible="OwmrTabVisible">
        <group id="owmrToday" label="Today">
          <button id="owmrMorning" label="Morning" tag="OwmrMorning" onAction="OwmrRibbonClick"
            size="large" imageMso="RefreshAll"
            supertip="Read the sales, stock and open orders that Settings names, and write Attention and Orders."/>
          <button id="owmrOrders" label="Orders" tag="OwmrOrders" onAction="OwmrRibbonClick"
            size="large" imageMso="CreateReport"
            supertip="List today's orders again, without reading the sales. What you typed under Final stays."/>
          <button id="owmrSend" label="Send" tag="OwmrSend" onAction="OwmrRibbonClick"
            size="large" imageMso="ExportTextFile"
            supertip="Write the orders to files for your suppliers and your ERP system, record them, and save this workbook."/>
        </group>
        <group id="owmrPlan" label="Plan">
          <button id="owmrSolve" label="Solve" tag="OwmrSolve" onAction="OwmrRibbonClick"
            size="large" imageMso="MacroPlay"
            supertip="Find the order cycles and safety stock, and write the result sheets."/>
          <button id="owmrCheck" label="Check inputs" tag="OwmrCheckInputs" onAction="OwmrRibbonClick"
            size="large" imageMso="DataValidation"
            supertip="List what is wrong with the parameters, and go to the first bad cell."/>
          <button id="owmrClear" label="Clear results" tag="OwmrClearResults" onAction="OwmrRibbonClick"
            size="large" imageMso="ClearFormatting"
            supertip="Empty the result sheets. The parameters stay."/>
          <button id="owmrSimulate" label="Simulate" tag="OwmrSimulate" onAction="OwmrRibbonClick"
            size="large" imageMso="ChartTypeLineInsertGallery"
            supertip="Try the policies on random demand, and replay the stock."/>
        </group>
        <group id="owmrData" label="Data">
          <button id="owmrHistory" label="Import history" tag="OwmrImportHistory" onAction="OwmrRibbonClick"
            size="large" imageMso="ImportTextFile"
            supertip="Estimate demand from the sales that the Settings sheet points at."/>
          <button id="owmrGenerate" label="Generate" tag="OwmrGenerate" onAction="OwmrRibbonClick"
            size="large" imageMso="FileNew"
            supertip="Open a random instance in a new workbook. Its size is on the Settings sheet."/>
        </group>
        <group id="owmrHelp" label="Help">
          <button id="owmrSelfTest" label="Self-test" tag="OwmrSelfTest" onAction="OwmrRibbonClick"
            size="large" imageMso="AcceptInvitation"
            supertip="Solve an example in a scratch workbook, and try each function."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
